package wire

import (
	"math"
	"regexp"
	"slices"
	"testing"

	"github.com/cachenet/cachenet/internal/core/topology"
)

func TestABodyMatchesOnlyItself(t *testing.T) {
	for size := 1; size < 100; size++ {
		body := make([]byte, size)
		FillBody(body, 7)
		if !BodyMatches(body, 7, int64(size)) || BodyMatches(body[:size-1], 7, int64(size)) || size >= 8 && BodyMatches(body, 8, int64(size)) {
			t.Fatalf("size %d: %q", size, body)
		}
		for i := range body {
			changed := slices.Clone(body)
			changed[i] ^= 1
			if BodyMatches(changed, 7, int64(size)) {
				t.Fatalf("size %d: a change of byte %d went unnoticed", size, i)
			}
		}
	}
}

func TestAnObjectHasOnePath(t *testing.T) {
	for _, object := range []uint32{0, 41, math.MaxUint32 - 1} {
		if got, ok := ParseObjectPath(AppendObjectPath(nil, object)); !ok || got != object {
			t.Errorf("object %d came back as %d, %t", object, got, ok)
		}
	}
	for _, path := range []string{"/objects/", "/objects/0", "/objects/01", "/objects/1?x", "/objects//1", "/objects/%31", "/objects/-1", "/objects/4294967296"} {
		if _, ok := ParseObjectPath([]byte(path)); ok {
			t.Errorf("%s was accepted", path)
		}
	}
}

func FuzzHeaders(f *testing.F) {
	f.Add(Tag{Route: 5, Position: 3, Entry: 1, Window: math.MaxUint32, Lockstep: true, Next: math.MaxInt64}.Append(nil))
	f.Add(Receipt{Server: 9, Source: topology.MaxMaskHops, Path: 1 << topology.MaxMaskHops, Flags: 77, Member: 3, Count: 2, Generation: 4}.Append(nil))
	f.Add([]byte("80000000.0.0.0.0.0.0"))
	f.Add([]byte("0.0.1.0.0.0.0"))
	f.Fuzz(func(t *testing.T, value []byte) {
		if tag, ok := ParseTag(value); ok {
			if again, _ := ParseTag(tag.Append(nil)); again != tag || tag.Route < 0 || tag.Entry > tag.Position {
				t.Errorf("%q gave %+v, then %+v", value, tag, again)
			}
		}
		if receipt, ok := ParseReceipt(value); ok {
			if again, _ := ParseReceipt(receipt.Append(nil)); again != receipt || receipt.Path == 0 {
				t.Errorf("%q gave %+v, then %+v", value, receipt, again)
			}
		}
	})
}

func TestTokensAreSafeAndDistinct(t *testing.T) {
	hostName := regexp.MustCompile(`^[a-z][a-z0-9-]{0,39}$`)
	names := map[string]string{}
	for _, name := range []string{"l2-0", "L2-0", "l2 0", "l2.0", "São Paulo", "", "*", ">", "../x", "a\r\nb", "0", "$(x)", string(make([]byte, 300))} {
		token := Token(name)
		if other, taken := names[token]; taken || !hostName.MatchString(token) {
			t.Errorf("%q has the token %q, as has %q", name, token, other)
		}
		names[token] = name
	}
	if names["l2-0"] != "l2-0" {
		t.Error("a plain name was changed")
	}
}

package codec

import (
	"bytes"
	"encoding/gob"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/cachenet/cachenet/internal/live/wire"
)

func plainGob[Message any](t testing.TB, message Message) []byte {
	var data bytes.Buffer
	if err := gob.NewEncoder(&data).Encode(message); err != nil {
		t.Fatal(err)
	}
	return data.Bytes()
}

func TestEachMessageIsAWholeGobStreamWhateverCameBefore(t *testing.T) {
	for i, update := range []wire.Update{
		{},
		{Conditions: wire.Conditions{Version: 2, Excused: []string{"a"}, Now: time.Second}},
		{Deployment: &wire.Deployment{Generation: 3}},
		{Conditions: wire.Conditions{Excused: []string{strings.Repeat("long", largestKept)}}},
		{Conditions: wire.Conditions{Excused: []string{strings.Repeat("x", 300)}}},
		{},
	} {
		data, err := Encode(update)
		if err != nil || !bytes.Equal(data, plainGob(t, update)) {
			t.Fatalf("message %d is not what gob writes: %v", i, err)
		}
		if got, err := Decode[wire.Update](data); err != nil || !reflect.DeepEqual(got, update) {
			t.Errorf("message %d came back as another: %v", i, err)
		}
	}
}

func TestSendersMayDescribeATypeDifferently(t *testing.T) {
	type first struct{ A, B int }
	type second struct{ B, A int }
	for _, data := range [][]byte{plainGob(t, first{1, 2}), plainGob(t, second{2, 1}), plainGob(t, first{1, 2}), plainGob(t, second{2, 1})} {
		if got, err := Decode[first](data); err != nil || got != (first{1, 2}) {
			t.Errorf("%+v, %v", got, err)
		}
	}
}

func TestACutMessageIsAnErrorAndSpoilsNoOther(t *testing.T) {
	whole := plainGob(t, wire.Steering{Window: 7})
	for length := range whole {
		if _, err := Decode[wire.Steering](whole[:length]); err == nil {
			t.Errorf("%d of %d bytes were read as a message", length, len(whole))
		}
		if got, err := Decode[wire.Steering](whole); err != nil || got.Window != 7 {
			t.Errorf("after %d bytes: %+v, %v", length, got, err)
		}
	}
}

func BenchmarkUpdate(b *testing.B) {
	var update wire.Update
	b.Run("kept", func(b *testing.B) {
		for b.Loop() {
			data, _ := Encode(update)
			_, _ = Decode[wire.Update](data)
		}
	})
	b.Run("new", func(b *testing.B) {
		for b.Loop() {
			_ = gob.NewDecoder(bytes.NewReader(plainGob(b, update))).Decode(&update)
		}
	})
}

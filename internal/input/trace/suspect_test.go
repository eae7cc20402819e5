package trace

import (
	"strings"
	"testing"
)

func TestAColumnThatWouldChangeTheAnswerIsNotIgnoredInSilence(t *testing.T) {
	for _, c := range []struct {
		header, values, want string
		settled              columns
	}{
		{"device_id", "d1 d2", "could be the client", columns{Client: "none"}},
		{"Session", "s1 s2", "could be the client", columns{Client: "Session"}},
		{"hashed_user_id", "7 8", "could be the client", columns{ID: "id,hashed_user_id"}},
		{"who", "192.0.2.1 2001:db8::1", "could be the client", columns{Client: "who"}},
		{"pop", "ams fra", "name it as the edge column", columns{Edge: "pop"}},
		{"type", "W POST", "holds methods", columns{Method: "none"}},
		{"type", "view view POST", "holds methods", columns{Method: "none"}},
		{"kind", "GET OPTIONS PROPFIND", "holds methods", columns{Method: "kind"}},
		{"call", "REST.GET.OBJECT REST.PUT.OBJECT", "holds methods", columns{Method: "none"}},
		{"op_type", "W PUT", "writes are replayed as reads", columns{Method: "none"}},
		{"volume_id", "1 2", "name the id's columns", columns{ID: "id"}},
		{"bucket", "a b", "name the id's columns", columns{ID: "bucket,id"}},
		{"payload_len", "10 20", "could be the size", columns{Size: "none"}},
		{"ctx.device_id", "1 2", "could be the client", columns{Client: "none"}},
		{"host", "a.example b.example", "name the id's columns", columns{ID: "host,id"}},
		{"query", "a=1 -", "name the id's columns", columns{ID: "id,query"}},
		{"result", "200 404", "holds statuses", columns{Status: "result"}},
		{"num_requests", "5 2", "name it as the count column", columns{Count: "none"}},
		{"Zeit", "2024-03-01T10:00:00 2024-03-01T10:00:01", "holds dates", columns{Time: "none"}},
		{header: "ttl", values: "200 600"},
		{header: "device_id", values: "d1"},
		{header: "device_type", values: "phone tablet"},
		{header: "user_agent", values: "curl wget"},
		{header: "type", values: "image video"},
		{header: "header_size", values: "10 20"},
	} {
		content := "id," + c.header + "\n" + strings.Repeat(lines("x,§", strings.Fields(c.values)...)+lines("y,§", strings.Fields(c.values)...), 2)
		got := mustRead(t, content, spec{}).Warnings
		if c.want == "" && got != nil || c.want != "" && (len(got) != 1 || !strings.Contains(got[0], c.want) || !strings.Contains(got[0], c.header)) {
			t.Errorf("%s with %s: got %q, want %q", c.header, c.values, got, c.want)
		}
		if got := mustRead(t, content, spec{Columns: c.settled}).Warnings; got != nil {
			t.Errorf("%s with %+v: %q", c.header, c.settled, got)
		}
	}
}

func TestColumnsPastTimeIDAndSizeAreWatched(t *testing.T) {
	wantAmong(t, mustRead(t, "1 a 10 x W\n2 b 20 x R\n3 a 10 x R\n", spec{}).Warnings, "column 5 holds methods")
}

func TestAColumnOfUnitsIsAWarningUntilOneIsGiven(t *testing.T) {
	const content = "id,size,size_unit\nx,5,MB\nx,5,MB\ny,1,MB\n"
	wantAmong(t, mustRead(t, content, spec{}).Warnings, "give a size_unit")
	if got := mustRead(t, content, spec{SizeUnit: 1e6}).Warnings; got != nil {
		t.Errorf("got %q", got)
	}
}

package trace

import (
	"slices"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/core/workload"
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
		{"is_write", "0 1", "--reads", columns{Method: "none"}},
		{"write", "true false", "--reads", columns{Method: "none"}},
		{"writes", "0 3", "--reads", columns{Method: "none"}},
		{"eventName", "1 2", "--reads", columns{Method: "none"}},
		{"what", "GetObject PutObject", "--reads", columns{Method: "none"}},
		{"what", "download upload", "--reads", columns{Method: "none"}},
		{"s-siteid", "1 2", "name the id's columns", columns{ID: "id"}},
		{header: "is_write", values: "0"},
		{header: "screen", values: "set-top-box phone"},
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

func TestAdviceOnAColumnShowsWhatToType(t *testing.T) {
	for header, want := range map[string]string{
		"payload_len": "--size payload_len (in a scenario, columns: {size: payload_len})",
		"Payload len": "--size 2 (in a scenario, columns: {size: 2})",
		"$(x) len":    "--size 2 (in a scenario, columns: {size: 2})",
		"result":      "--status-column result (in a scenario, columns: {status: result})",
		"volume_id":   "--id volume_id,id (in a scenario, columns: {id: [volume_id, id]})",
	} {
		wantWarning(t, "id,"+header+"\nx,200\ny,404\nx,200\n", spec{}, want)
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

func TestTheColumnsThatAreNotReadAreNamed(t *testing.T) {
	for _, c := range []struct {
		content, want string
		spec          spec
	}{
		{content: "id,colour,size,ttl\nx,red,1,\n", want: "colour, ttl"},
		{content: "x,red,1\n", spec: spec{Columns: columns{ID: "1"}}, want: "column 2, column 3"},
		{content: numbered(maxSample, `{"id":¤,"hot":true}`) + `{"id":1,"late":2}` + "\n", want: "hot, late"},
		{content: "/a red x\n", spec: spec{LogFormat: "$uri $colour $_"}, want: "colour"},
	} {
		if notes := mustRead(t, c.content, c.spec).Notes; !slices.Contains(notes, unreadColumns+c.want) {
			t.Errorf("got %q, want %s", notes, c.want)
		}
	}
}

// wantWarning wants none where part is empty, and else one alone.
func wantWarning(t *testing.T, content string, given spec, part string) {
	t.Helper()
	if got := mustRead(t, content, given).Warnings; len(got) != min(len(part), 1) || part != "" && !strings.Contains(got[0], part) {
		t.Errorf("%.60q: got %q, want %q", content, got, part)
	}
}

func TestATimeOfDayWithoutItsDateIsAWarning(t *testing.T) {
	const rows = "2024-03-01,10:00:00,x\n2024-03-02,10:00:01,y\n2024-03-03,10:00:02,x\n"
	wantWarning(t, "Tag,time,id\n"+rows, spec{}, `"Tag" holds dates`)
	wantWarning(t, "date,clock,id\n"+rows, spec{Columns: columns{Time: "clock"}}, `"date" holds dates`)
	wantWarning(t, "Tag,time,id\n"+rows, spec{Columns: columns{Time: "Tag,time"}}, "")
}

func TestJoinedLogsAreAWarning(t *testing.T) {
	log := numbered(40, "§,/¤")
	wantWarning(t, "time,path\n"+log+log, spec{}, "starts again at line 42, 39s back")
	wantWarning(t, "time,path\n"+log+numbered(12, "§,/¤"), spec{}, "--site file")
	wantWarning(t, "time,path\n"+log+log+log, spec{Site: workload.OneSite}, "")
	wantWarning(t, "time,path\n"+log+"1,/slow\n40,/1\n", spec{}, "")
}

func TestARunningCounterIsNoCount(t *testing.T) {
	counted := "id,request_count\n" + numbered(30, "¤,1§0")
	wantWarning(t, counted, spec{}, "")
	wantWarning(t, counted, spec{Columns: columns{Count: "request_count"}}, "counts upward")
	wantWarning(t, "id,request_count\nx,1\ny,5\nx,90\n", spec{}, "name it as the count column")

	traefik := mustRead(t, `{"ClientAddr":"10.0.0.1:5","ClientHost":"192.0.2.1","RequestPath":"/","RequestCount":7,"DownstreamStatus":200}`+"\n", spec{})
	if traefik.Warnings != nil || traefik.first[0].Client != "192.x.x.x" {
		t.Errorf("got %q and %+v", traefik.Warnings, traefik.first)
	}
}

func TestZeeksLog(t *testing.T) {
	const head = "#separator \\x09\n#fields\tts\tuid\tid.orig_h\tid.resp_h\tmethod\thost\turi\trequest_body_len\tresponse_body_len\n#types\ttime\n"
	loaded := mustRead(t, head+lines("1700000000.5\tC1\t192.0.2.1\t10.0.0.1\tGET\t§.example\t/?\t0\t9", "a", "b", "c", "d", "e", "a")+"#close\t2023\n", spec{})
	if got := gist(t, loaded); got != "w3c abcdea 0s [9 9 9 9 9]" || loaded.first[0].Client != "192.x.x.x" || len(said(loaded)) > 0 {
		t.Errorf("got %s, %+v and %q", got, loaded.first, said(loaded))
	}
}

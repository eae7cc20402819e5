package trace

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/core/workload"
)

// visits asks for the same page at each of some seconds.
func visits(label string, seconds ...string) string {
	return lines(label+`192.0.2.1 - - [05/Mar/2024:10:00:§ +0000] "GET /index.html HTTP/1.1" 200 9`, seconds...)
}

func doubtsSites(loaded *Trace) bool {
	return strings.Contains(strings.Join(loaded.Warnings, ""), "give the site as file or folder")
}

func TestFilesOfDifferentSites(t *testing.T) {
	for name, c := range map[string]struct {
		files map[string]string
		site  workload.SiteRule
		want  string
		warns bool
	}{
		"at the same time": {files: map[string]string{"a.log": visits("", "00", "08"), "b.log": visits("", "01")}, want: "aaa", warns: true},
		"servers of one":   {files: map[string]string{"a.log": visits("", "00", "08"), "b.log": visits("", "01")}, site: workload.OneSite, want: "aaa"},
		"one after another, but for their ends": {
			files: map[string]string{"old.log": visits("", "00", "21"), "new.log": visits("", "20", "40")}, want: "aaaa",
		},
		"with their hosts": {files: map[string]string{"a.log": visits("a.example ", "00", "08"), "b.log": visits("b.example ", "01")}, want: "aba"},
		"by file, rotated": {
			files: map[string]string{"a.log.1": visits("", "00"), "a.log": visits("", "08"), "b.log": visits("", "01")}, site: workload.SiteByFile, want: "aba",
		},
		"by folder": {
			files: map[string]string{"a/http.log": visits("", "00"), "a/https.log": visits("", "08"), "b/http.log": visits("", "01")},
			site:  workload.SiteByFolder, want: "aba",
		},
		"blocks of two disks": {files: map[string]string{"a.lis": "7 2 0 0\n7 1 0 1\n", "b.lis": "7 1 0 0\n"}, site: workload.SiteByFile, want: "abac"},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			var paths []string
			for _, file := range slices.Sorted(maps.Keys(c.files)) {
				path := filepath.Join(dir, file)
				if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(c.files[file]), 0o600)); err != nil {
					t.Fatal(err)
				}
				paths = append(paths, path)
			}
			loaded, err := Load(t.Context(), spec{Paths: paths, Site: c.site})
			if err != nil {
				t.Fatal(err)
			}
			if got := letters(t, loaded); got != c.want || doubtsSites(loaded) != c.warns {
				t.Errorf("got %s with %q, want %s", got, loaded.Warnings, c.want)
			}
			if c.site.InID() {
				wantNote(t, loaded, "read as those of 2 sites: a")
			}
		})
	}
}

func TestLinesThatSayWhichLogTheyAreFrom(t *testing.T) {
	joined := func(line, a, b string) string {
		return lines(a+line, "00", "08") + lines(b+line, "01")
	}
	common := strings.TrimSpace(visits("", "§"))
	for name, content := range map[string]string{
		"grep":              joined(common, "a.log:", "b.log:"),
		"grep -n":           joined(common, "/var/log/a/access_log:1§:", "/var/log/b/access_log:1§:"),
		"zgrep, IPv6":       joined(strings.Replace(common, "192.0.2.1", "2001:db8::1", 1), "a.log.2.gz:", "b.log.2.gz:"),
		"named as its site": joined(common, "a.example:", "b.example:"),
		"JSON":              joined(`{"ts":17000000§,"uri":"/index.html"}`, "a.jsonl:", "b.jsonl:"),
		"Envoy":             joined(`[2024-03-05T10:00:§.310Z] "GET /a HTTP/1.1" 200 - 0 135 4 4 "-" "curl/8" "r" "-" "10.0.0.1:80"`, "a.log:", "b.log:"),
		"Compose":           visits("shop-1  | ", "00") + visits("blog-1  | ", "01") + visits("shop-2  | ", "08"),
		"tail":              "==> a.log <==\n" + visits("", "00", "08") + "\n==> b.log <==\n" + visits("", "01"),
	} {
		together, apart := mustRead(t, content, spec{}), mustRead(t, content, spec{Site: workload.SiteByFile})
		if len(together.Counts) != 1 || !doubtsSites(together) || fmt.Sprint(apart.Counts) != "[2 1]" || doubtsSites(apart) {
			t.Errorf("%s: %v with %q, and by file %v with %q", name, together.Counts, together.Warnings, apart.Counts, apart.Warnings)
		}
	}
	if loaded := mustRead(t, joined(common, "a.log:", "a.log.1:"), spec{}); doubtsSites(loaded) {
		t.Errorf("rotations of one log give %q", loaded.Warnings)
	}
}

func TestALineNumberIsNoPartOfAnIPv6Client(t *testing.T) {
	for _, label := range []string{"a.log:", "a.log:1§:"} {
		loaded := mustRead(t, strings.ReplaceAll(visits(label, "00", "01"), "192.0.2.1", "2001:db8::1"), spec{})
		if _, senders := replayed(t, loaded); senders[0] != senders[1] || loaded.first[0].Client != "2001:x:x" {
			t.Errorf("behind %s the clients are %v, shown as %s", label, senders, loaded.first[0].Client)
		}
	}
}

func TestWhatIsNoLabel(t *testing.T) {
	for content, c := range map[string]struct {
		spec spec
		id   string
	}{
		visits("log.example:443 ", "00"): {id: "log.example:443 /index.html"},
		"/a/b.txt:1\n":                   {id: "/a/b.txt:1"},
		"a.log:7,100\n":                  {spec{Columns: columns{ID: "1"}}, "a.log:7"},
		"web-1 | /a | 9\n":               {spec{Columns: columns{ID: "1"}}, "web-1"},
		"a.example:192.0.2.1 /x\n":       {spec{LogFormat: "$host:$remote_addr $request_uri"}, "a.example /x"},
	} {
		if got := mustRead(t, content, c.spec).first[0].ID; got != c.id {
			t.Errorf("%q: the id is %q, want %q", content, got, c.id)
		}
	}
}

func TestRotationsAreOfOneLog(t *testing.T) {
	for want, rotations := range map[string][]string{
		"a.log":        {"a.log.1", "a.log.12.gz", "a.log-20240305.zst", "a.2024-03-05.log", "a-2024030510.log", "a.log.1709632800"},
		"site2.log":    {"site2.log", "site2.log.1"},
		"192.0.2.1":    {"192.0.2.1", "192.0.2.1-Mar-2024.gz"},
		"W3SVC1/u.log": {"W3SVC1/u_ex240305.log"},
		"logs/a_log":   {"logs/2024/03/05/a_log.3"},
	} {
		for _, name := range rotations {
			if got := unrotated(name); got != want {
				t.Errorf("%s is of %s, want %s", name, got, want)
			}
		}
	}
}

package trace

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/cachenet/cachenet/internal/input/lazy"
)

// piece is a field of a log format or, if it has no name, fixed text.
type piece struct {
	column
	text string
}

// compileLogFormat reads nginx's log_format or Apache's LogFormat.
func compileLogFormat(setting string) (*template, error) {
	logFormat := unwrapDirective(setting)
	pieces := nginxPieces(logFormat)
	if len(pieces) == 1 {
		var err error
		if pieces, err = apachePieces(logFormat); err != nil {
			return nil, err
		}
	}
	if len(pieces) == 1 {
		return nil, errors.New("the log_format has no field, such as nginx's $request or Apache's %r: in a shell, put it in single quotes")
	}
	return newTemplate(pieces, "not what the log_format describes"), nil
}

const quotedString = `'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"`

var (
	directive = lazy.MustCompile(`(?is)\A(?:log_format\s+\S+(?:\s+escape=\w+)?|LogFormat|CustomLog\s+(?:"[^"]*"|\S+))\s+(.*)\z`)
	// A format that opens with a double quote and closes it early is a bare one: "$host" "$request".
	wrapped  = lazy.MustCompile(`(?s)\A(?:'.*'|"(?:[^"\\]|\\.)*")\s*(?:;|[\w-]+)?\z`)
	literals = lazy.MustCompile(`(?s)` + quotedString)
	unescape = strings.NewReplacer(`\"`, `"`, `\'`, `'`, `\\`, `\`, `\t`, "\t", "\\\n", "")
)

// unwrapDirective takes off what surrounds a format in a server's config: the directive, the
// format's name, and the quotes around its parts.
func unwrapDirective(setting string) string {
	setting = strings.TrimSpace(setting)
	isWrapped := wrapped().MatchString(setting)
	if found := directive().FindStringSubmatch(setting); found != nil {
		setting, isWrapped = strings.TrimSuffix(found[1], ";"), strings.ContainsAny(found[1][:1], `'"`)
	}
	if isWrapped {
		var joined strings.Builder
		for _, part := range literals().FindAllString(setting, -1) {
			joined.WriteString(part[1 : len(part)-1])
		}
		setting = joined.String()
	}
	return unescape.Replace(setting)
}

var nginxVariable = lazy.MustCompile(`\$(?:\{(\w+)\}|(\w+))`)

func nginxPieces(logFormat string) []piece {
	var pieces []piece
	done := 0
	for _, at := range nginxVariable().FindAllStringIndex(logFormat, -1) {
		name := strings.ToLower(strings.Trim(logFormat[at[0]:at[1]], "${}"))
		if name == "content_length" { // in a table this is the reply's
			name = "request_content_length"
		}
		pieces, done = append(pieces, piece{text: logFormat[done:at[0]]}, field(name)), at[1]
	}
	return append(pieces, piece{text: logFormat[done:]})
}

// variableForms lists the variables whose values have a form. All others are text.
var variableForms = map[form]string{
	anything:   "_ captures http_user_agent http_referer",
	chain:      "http_x_forwarded_for proxy_add_x_forwarded_for upstream_addr upstream_response_time upstream_status",
	userName:   "remote_user",
	logDate:    "time_local",
	number:     "time_iso8601 msec time_s time_ms time_us remote_port",
	amount:     "bytes_sent body_bytes_sent bytes_received request_length request_time object_size duration upstream_time response_time",
	statusCode: "status",
	token: "remote_addr host http_host server_name request_method request_uri scheme server_protocol upstream_cache_status " +
		"ident request_id owner bucket requester key error_code balancer frontend backend",
	restOperation: "operation",
	slashed:       "timers",
}

func field(name string) piece {
	for form, names := range variableForms {
		if strings.Contains(" "+names+" ", " "+name+" ") {
			return piece{column: column{name: name, form: form}}
		}
	}
	return piece{column: column{name: name}}
}

var (
	apacheDirective = lazy.MustCompile(`%[<>!,\d]*(?:\{([^}]*)\})?[<>]?(\^..|[a-zA-Z%])`)
	// apacheVariables gives Apache's directives nginx's names.
	apacheVariables = map[string]string{
		"a": "remote_addr", "h": "remote_addr", "l": "ident", "u": "remote_user", "r": "request", "m": "request_method", "U": "uri", "q": "args",
		"s": "status", "b": "body_bytes_sent", "B": "body_bytes_sent", "O": "bytes_sent", "v": "server_name", "V": "host",
	}
	headerName = strings.NewReplacer("-", "_")
)

func apachePieces(logFormat string) ([]piece, error) {
	var pieces []piece
	done := 0
	for _, at := range apacheDirective().FindAllStringSubmatchIndex(logFormat, -1) {
		pieces, done = append(pieces, piece{text: logFormat[done:at[0]]}), at[1]
		argument := logFormat[max(at[2], 0):max(at[3], 0)]
		switch letter := logFormat[at[4]:at[5]]; {
		case letter == "%":
			pieces = append(pieces, piece{text: "%"})
		case letter == "t" && argument == "":
			pieces = append(pieces, piece{text: "["}, field("time_local"), piece{text: "]"})
		case letter == "t":
			stamp, err := apacheTime(argument)
			if err != nil {
				return nil, err
			}
			pieces = append(pieces, stamp...)
		case letter == "i":
			pieces = append(pieces, field("http_"+headerName.Replace(strings.ToLower(argument))))
		case letter == "o":
			pieces = append(pieces, field("sent_http_"+headerName.Replace(strings.ToLower(argument))))
		default:
			pieces = append(pieces, field(cmp.Or(apacheVariables[letter], logFormat[at[0]:at[1]])))
		}
	}
	return append(pieces, piece{text: logFormat[done:]}), nil
}

var strftime = strings.NewReplacer("%Y", "2006", "%y", "06", "%m", "01", "%b", "Jan", "%h", "Jan", "%B", "January", "%d", "02",
	"%a", "Mon", "%A", "Monday", "%H", "15", "%I", "03", "%p", "PM", "%M", "04", "%S", "05", "%z", "-0700", "%Z", "MST",
	"%F", "2006-01-02", "%T", "15:04:05", "%R", "15:04", "%D", "01/02/06")

// apacheTime reads the argument of %{…}t. Each word of a date becomes a field with its own layout.
func apacheTime(argument string) ([]piece, error) {
	argument = strings.TrimPrefix(strings.TrimPrefix(argument, "begin:"), "end:")
	units := map[string]string{"sec": "time_s", "%s": "time_s", "msec": "time_ms", "usec": "time_us", "msec_frac": "fraction", "usec_frac": "fraction"}
	if name, found := units[argument]; found {
		return []piece{field(name)}, nil
	}
	layout := strftime.Replace(argument)
	if strings.Contains(layout, "%") {
		return nil, fmt.Errorf("the log_format's time %q has a conversion that is not known: write %%{x}n in its place, to leave the time out", argument)
	}
	var pieces []piece
	for part := range strings.SplitSeq(layout, " ") {
		pieces = append(pieces, piece{text: " "}, piece{column: column{name: "time", form: token, dateLayout: part}})
	}
	return pieces[1:], nil
}

func newTemplate(pieces []piece, problem string) *template {
	t := &template{problem: problem}
	for _, p := range pieces {
		switch last := len(t.columns) - 1; {
		case p.name == "" && last < 0:
			t.lead = append(t.lead, p.text...)
		case p.name == "":
			t.after[last] = append(t.after[last], p.text...)
		case last >= 0 && len(t.after[last]) == 0:
			t.columns[last] = fused(t.columns[last], p.column)
		default:
			t.columns, t.after = append(t.columns, p.column), append(t.after, nil)
		}
	}
	for i, c := range t.columns {
		// Without quotes, only its protocol shows where a request ends.
		if c.name == "request" && len(t.after[i]) > 0 && t.after[i][0] == ' ' {
			t.columns[i].form = requestLine
		}
	}
	t.cells = make([][]byte, len(t.columns))
	return t
}

// fused is the column of two fields with nothing between them, such as $host$request_uri or %U%q.
func fused(first, second column) column {
	switch {
	case first.means(aTarget):
		return column{name: first.name}
	case first.means(aHost) && second.means(aTarget):
		return column{name: "url"}
	}
	return column{name: first.name + "+" + second.name}
}

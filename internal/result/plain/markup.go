package plain

import "strings"

// Braces keep [ and * from being read as options of a row's end, and signs from joining into ligatures.
var latex = strings.NewReplacer(
	`\`, `\textbackslash{}`, "{", `\{`, "}", `\}`, "$", `\$`, "&", `\&`, "#", `\#`, "%", `\%`, "_", `\_`,
	"^", `\textasciicircum{}`, "~", `\textasciitilde{}`, "<", `\textless{}`, ">", `\textgreater{}`, "|", `\textbar{}`,
	`"`, `\texttt{"}`, "`", `\textasciigrave{}`, "[", "{[}", "]", "{]}", "*", "{*}", "--", "-{}-{}", "''", "'{}'{}",
	"±", `$\pm$`, "≈", `$\approx$`, "≤", `$\le$`, "≥", `$\ge$`,
)

// LaTeX returns s as text that prints as it is, in a table's cell or a caption.
func LaTeX(s string) string { return latex.Replace(Text(s)) }

// Markdown returns s as text that shows as it is, in a table's cell or a paragraph.
func Markdown(s string) string {
	var out strings.Builder
	for _, r := range Text(s) {
		if strings.ContainsRune("\\`*_[]<>|&~$#", r) {
			out.WriteByte('\\')
		}
		out.WriteRune(r)
	}
	return out.String()
}

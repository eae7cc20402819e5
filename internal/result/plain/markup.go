package plain

import (
	"strings"
	"unicode/utf8"
)

// Braces keep [ and * from being read as options of a row's end, and signs from joining into ligatures.
var latex = strings.NewReplacer(append([]string{
	`\`, `\textbackslash{}`, "{", `\{`, "}", `\}`, "$", `\$`, "&", `\&`, "#", `\#`, "%", `\%`, "_", `\_`,
	"^", `\textasciicircum{}`, "~", `\textasciitilde{}`, "<", `\textless{}`, ">", `\textgreater{}`, "|", `\textbar{}`,
	`"`, `\texttt{"}`, "`", `\textasciigrave{}`, "[", "{[}", "]", "{]}", "*", "{*}", "--", "-{}-{}", "''", "'{}'{}", "−", "$-$",
}, mathSigns()...)...)

// mathSigns pairs the Greek letters and the signs that pdfLaTeX has only in formulas with their commands.
func mathSigns() (pairs []string) {
	for entry := range strings.FieldsSeq(`±pm ≈approx ≤le ≥ge ≠ne ∞infty αalpha βbeta γgamma δdelta εvarepsilon ζzeta ηeta θtheta ιiota
		κkappa λlambda μmu νnu ξxi πpi ρrho ςvarsigma σsigma τtau υupsilon φvarphi χchi ψpsi ωomega
		ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΥUpsilon ΦPhi ΨPsi ΩOmega`) {
		_, size := utf8.DecodeRuneInString(entry)
		pairs = append(pairs, entry[:size], `$\`+entry[size:]+"$")
	}
	return pairs
}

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

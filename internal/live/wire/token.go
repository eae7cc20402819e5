package wire

import (
	"crypto/sha256"
	"fmt"
	"regexp"
	"strings"
)

const longestToken = 40

var (
	plainName  = regexp.MustCompile(`^[a-z][a-z0-9]*(-[a-z0-9]+)*$`)
	otherRunes = regexp.MustCompile(`[^a-z0-9]+`)
)

// Token turns any name into one that is safe in a header, a subject, a file name and a host name.
// A plain name such as l2-0 stays as it is. Any other gets a hash after a double hyphen, which no
// plain name has, so two names never share a token.
func Token(name string) string {
	if len(name) <= longestToken && plainName.MatchString(name) {
		return name
	}
	stem := strings.Trim(otherRunes.ReplaceAllString(strings.ToLower(name), "-"), "-")
	if stem == "" || stem[0] < 'a' {
		stem = "n" + stem
	}
	sum := sha256.Sum256([]byte(name))
	return fmt.Sprintf("%s--%x", strings.TrimRight(stem[:min(len(stem), longestToken-12)], "-"), sum[:5])
}

package httpd

import "bytes"

// originForm takes the scheme and the host off a target such as http://host/objects/1, which every
// server must accept (RFC 9112, section 3.2.2). It normalises nothing.
func originForm(target []byte) []byte {
	if len(target) == 0 || target[0] == '/' {
		return target
	}
	scheme, rest, _ := bytes.Cut(target, []byte("://"))
	path := bytes.IndexAny(rest, "/?#")
	if path < 0 || !bytes.EqualFold(scheme, []byte("http")) {
		return target
	}
	return rest[path:]
}

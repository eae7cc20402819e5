package dashboard

import (
	"crypto/subtle"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
)

const contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"

// sealed tells browsers that the page loads nothing from elsewhere, and that no other may embed it.
func sealed(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Content-Security-Policy", contentPolicy)
		header.Set("X-Frame-Options", "DENY")
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Cross-Origin-Opener-Policy", "same-origin")
		header.Set("Cross-Origin-Resource-Policy", "same-origin")
		header.Set("Referrer-Policy", "same-origin")
		header.Set("Cache-Control", "no-store")
		next.ServeHTTP(w, r)
	})
}

// loopbackOnly defeats DNS rebinding, where another site's name comes to point at this machine.
func loopbackOnly(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		name := (&url.URL{Host: r.Host}).Hostname()
		address, err := netip.ParseAddr(name)
		if loopback := err == nil && address.IsLoopback(); !loopback && !strings.EqualFold(name, "localhost") {
			http.Error(w, "open this page as 127.0.0.1 or localhost; from another machine, use an SSH tunnel", http.StatusForbidden)
			return
		}
		next.ServeHTTP(w, r)
	})
}

// ownPageOnly refuses a browser's request from another origin, by Sec-Fetch-Site or else by Origin.
func ownPageOnly(next http.Handler) http.Handler {
	return http.NewCrossOriginProtection().Handler(next)
}

func withSecret(secret string, next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		given, isBearer := strings.CutPrefix(r.Header.Get("Authorization"), "Bearer ")
		if secret == "" || !isBearer || subtle.ConstantTimeCompare([]byte(given), []byte(secret)) != 1 {
			w.Header().Set("WWW-Authenticate", "Bearer")
			http.Error(w, "this needs the lab's secret: open the address that `cachenet up` printed", http.StatusUnauthorized)
			return
		}
		next.ServeHTTP(w, r)
	})
}

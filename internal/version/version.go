// Package version says which build of cachenet is running.
package version

import "runtime/debug"

// String is the module's version as the Go tool stamped it, which holds the commit of a checkout.
func String() string {
	info, ok := debug.ReadBuildInfo()
	if !ok || info.Main.Version == "" || info.Main.Version == "(devel)" {
		return "devel"
	}
	return info.Main.Version
}

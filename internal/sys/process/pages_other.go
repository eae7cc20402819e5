//go:build !linux

package process

// ShedStartup does nothing: it takes Linux's list of a process's mappings.
func ShedStartup() {}

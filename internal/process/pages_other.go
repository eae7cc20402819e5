//go:build !linux

package process

// shedStartup does nothing: it takes Linux's list of a process's mappings.
func shedStartup() {}

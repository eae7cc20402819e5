//go:build !linux

package trace

func preferHugePages[T any]([]T) {}

// Package splitmix scrambles numbers with SplitMix64 (Steele, Lea and Flood, 2014).
package splitmix

// Step is the generator's draw from a state.
func Step(x uint64) uint64 { return Finalize(x + 0x9e3779b97f4a7c15) }

// Finalize is Step without the increment, so it keeps 0 as it is.
func Finalize(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

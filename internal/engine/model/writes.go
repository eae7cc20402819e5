package model

import "gonum.org/v1/gonum/floats"

// written gives the bytes that each node stores, for one request to the network. It is nil where a
// closed form does not follow what is stored: under moves, pushes and virtual caches.
func (s *state) written() []float64 {
	bySite := make([]float64, len(s.sites))
	for at := range s.sites {
		switch site := &s.sites[at]; {
		case site.policy.Placement == "static":
		case s.sampled != nil:
			for class, fate := range s.sampled.Fates {
				bySite[at] += fate.Stored[at] * s.bytes[class]
			}
		case s.refusePlacements(copying...) != "" || s.refuseStages() != "":
			return nil
		default:
			bySite[at] = s.copiedInto(site)
		}
	}
	written := make([]float64, len(s.siteOf))
	for node, at := range s.siteOf {
		if at != none {
			written[node] = bySite[at]
		}
	}
	return written
}

// copiedInto sums the misses that a cache stores.
func (s *state) copiedInto(at *site) (bytes float64) {
	for _, in := range at.inlets {
		for _, f := range in.flows {
			stored := s.rates(f)
			floats.Mul(stored, s.miss[f.path][f.tier])
			floats.Mul(stored, s.storeChanceBeyond(f, f.tier+1))
			for class, rate := range stored {
				bytes += float64(in.count) * float64(bit(s.fits(at, class))) * rate * s.bytes[class]
			}
		}
	}
	return bytes
}

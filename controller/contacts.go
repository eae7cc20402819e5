package controller

import (
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// leastPool is the size of a pool of gossip, which grows until there are nodes for one more.
const leastPool = 16

// poolsOf gives each node's pool. The nodes are dealt out in turn, so that a pool has some from all over the
// network: were it a subtree, nobody would be left to notice the loss of that, or a cut above it.
func poolsOf(nodes []string) map[string][]string {
	pools := make([][]string, max(1, len(nodes)/leastPool))
	for i, node := range nodes {
		pools[i%len(pools)] = append(pools[i%len(pools)], node)
	}
	byNode := map[string][]string{}
	for i, node := range nodes {
		byNode[node] = pools[i%len(pools)]
	}
	return byNode
}

// peersOf names those that each node of a network may send a request to. It is nil where that is anyone.
func peersOf(network *topology.Network) map[string][]string {
	above := network.Above()
	if above == nil {
		return nil
	}
	peers := map[string][]string{}
	for i, node := range network.Nodes {
		peers[node.Name] = []string{topology.Origin, fault.Client} // which counts its refreshes
		for _, peer := range above[i] {
			peers[node.Name] = append(peers[node.Name], network.Nodes[peer].Name)
		}
	}
	return peers
}

// addContacts gives a member the addresses that it needs. All addresses for everyone would be the square of the lab.
func (s *service) addContacts(conditions *wire.Conditions, member lab.Member) {
	conditions.Addresses = s.Addresses
	if member.Role != wire.RoleNode {
		return
	}
	conditions.Pool, conditions.Nodes = s.addressesOf(s.pools[member.Name]), len(s.pools)
	if s.peers != nil {
		conditions.Addresses = s.addressesOf(s.peers[member.Name])
	}
}

func (s *service) addressesOf(members []string) (addresses []wire.Address) {
	for _, member := range members {
		if address, known := s.book[member]; known {
			addresses = append(addresses, address)
		}
	}
	return addresses
}

// addresses keeps the saved address of a member that has not been heard since a restart, or is
// still to count as dead.
func (s *service) addresses() []wire.Address {
	addresses := make([]wire.Address, 0, len(s.roster))
	for _, member := range s.Lab.Members {
		if p := s.roster[member.Name]; p != nil && !p.heard.IsZero() && !s.killed[member.Name] {
			addresses = append(addresses, p.beat.Address)
		} else if address, known := s.book[member.Name]; known {
			addresses = append(addresses, address)
		}
	}
	return addresses
}

func (s *service) setAddresses(addresses []wire.Address) {
	s.Addresses, s.book = addresses, make(map[string]wire.Address, len(addresses))
	for _, address := range addresses {
		s.book[address.Name] = address
	}
}

// isListed reports whether the state has a member's present address.
func (s *service) isListed(p *presence) bool {
	address, known := s.book[p.member.Name]
	return known && address == p.beat.Address
}

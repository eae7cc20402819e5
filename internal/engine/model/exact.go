package model

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// maxOrders bounds the states of the full chain, and maxExactObjects the moves from each.
const (
	maxOrders       = 60_000
	maxExactObjects = 250
)

func refuseExact(l *layout) string {
	if reason := cmp.Or(l.refuseTandem(), l.refuseUnlessCopying("lru"), l.refuseStages(), l.refuseRenewal(), l.refuseBytes()); reason != "" {
		return reason
	}
	objects := l.e.Workload.Objects()
	if objects > maxExactObjects {
		return fmt.Sprintf("it takes up to %d objects", maxExactObjects)
	}
	for _, s := range l.sites {
		orders := 1.0
		for i := range min(int(s.capacity.Amount), objects) {
			orders *= float64(objects - i)
		}
		if orders > maxOrders {
			return fmt.Sprintf("%s can be in %.3g states, past the limit of %d", s.name, orders, maxOrders)
		}
	}
	return ""
}

// solveExact solves the chain of all orders of a cache's content: MACS, §3.2.
func solveExact(ctx context.Context, l *layout) (*state, error) {
	s, err := newState(l, fine.apart(func(object int) uint64 { return uint64(object) }))
	if err != nil {
		return nil, err
	}
	s.exactness = exact
	for at, site := range l.sites {
		flows := site.flows()
		held, err := lruOccupancy(ctx, int(site.capacity.Amount), s.sumRates(flows), s.offered(at, flows))
		if err != nil {
			return nil, err
		}
		s.settle(at, flows, floats.SubTo(s.vector(), s.constant(1), held), held)
	}
	return s, nil
}

// orderChain is the chain's states, each a cache's objects from the top, and the moves into each.
type orderChain struct {
	orders  []string
	into    [][]move
	leaving []float64
}

type move struct {
	from int
	rate float64
}

// newOrderChain lists the states that can be reached from a full cache.
func newOrderChain(start []byte, rates, offered []float64) *orderChain {
	c := &orderChain{orders: []string{string(start)}, into: make([][]move, 1)}
	known := map[string]int{string(start): 0}
	for from := 0; from < len(c.orders); from++ {
		order := []byte(c.orders[from])
		c.leaving = append(c.leaving, 0)
		for object, rate := range rates {
			at := slices.Index(order, byte(object))
			if at < 0 {
				at, rate = len(order)-1, rate*offered[object]
			}
			if rate == 0 || order[0] == byte(object) {
				continue
			}
			next := string(slices.Concat([]byte{byte(object)}, order[:at], order[at+1:]))
			to, ok := known[next]
			if !ok {
				to, known[next] = len(c.orders), len(c.orders)
				c.orders, c.into = append(c.orders, next), append(c.into, nil)
			}
			c.into[to] = append(c.into[to], move{from, rate})
			c.leaving[from] += rate
		}
	}
	return c
}

// lruOccupancy gives the chance that the cache holds each object: equation (1).
func lruOccupancy(ctx context.Context, capacity int, rates, offered []float64) ([]float64, error) {
	var wanted []byte
	held := make([]float64, len(rates))
	for object, rate := range rates {
		if rate*offered[object] > 0 {
			wanted, held[object] = append(wanted, byte(object)), 1
		}
	}
	if len(wanted) <= capacity {
		return held, nil
	}
	c := newOrderChain(wanted[:capacity], rates, offered)
	weights := c.productForm(rates)
	if err := c.relax(ctx, weights); err != nil {
		return nil, err
	}
	clear(held)
	for i, order := range c.orders {
		for _, object := range []byte(order) {
			held[object] += weights[i]
		}
	}
	return held, nil
}

// productForm is the solution of equations (2), which hold where every miss is stored.
func (c *orderChain) productForm(rates []float64) []float64 {
	weights, total := make([]float64, len(c.orders)), floats.Sum(rates)
	for i, order := range c.orders {
		rest := total
		weights[i] = 1
		for _, object := range []byte(order) {
			weights[i] *= rates[object] / max(rest, rates[object])
			rest -= rates[object]
		}
	}
	return weights
}

// relax balances each state's flows in turn. Full steps could circle a cycle of states for ever.
func (c *orderChain) relax(ctx context.Context, weights []float64) error {
	const step = 0.9
	for range 10 * maxSweeps {
		if err := ctx.Err(); err != nil {
			return err
		}
		var moved float64
		for to, moves := range c.into {
			var inflow float64
			for _, m := range moves {
				inflow += weights[m.from] * m.rate
			}
			change := inflow/c.leaving[to] - weights[to]
			moved += math.Abs(change)
			weights[to] += step * change
		}
		floats.Scale(1/floats.Sum(weights), weights)
		if moved < 1e-11 {
			return nil
		}
	}
	return errDiverged
}

package compose

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"time"

	endpoints "github.com/moby/moby/api/types/network"
	"github.com/moby/moby/client"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/sys/wait"
)

// createNetwork makes the lab's network, on which each member keeps one address for good. Otherwise
// a container that comes back gets the lowest that is free, which may be a dead member's.
//
// Only a subnet that was asked for takes fixed addresses, and only the engine knows which subnets
// are free of other networks and of its host's routes. So it picks one, which is then asked for.
func (r *containers) createNetwork(ctx context.Context, api *client.Client) (netip.Prefix, error) {
	for attempt := 1; ; attempt++ {
		options := client.NetworkCreateOptions{Labels: map[string]string{labLabel: r.lab.ID(), folderLabel: r.lab.Dir}}
		if _, err := api.NetworkCreate(ctx, r.prefix(), options); err != nil {
			return netip.Prefix{}, fmt.Errorf("making the lab's network: %w", err)
		}
		subnet, err := r.subnet(ctx, api)
		if err != nil {
			return subnet, err
		}
		if _, err := api.NetworkRemove(ctx, r.prefix(), client.NetworkRemoveOptions{}); err != nil {
			return subnet, err
		}
		options.IPAM = &endpoints.IPAM{Config: []endpoints.IPAMConfig{{Subnet: subnet}}}
		if _, err := api.NetworkCreate(ctx, r.prefix(), options); err == nil || attempt == 20 {
			return subnet, err
		}
		// Another lab that is starting was given it in between.
		if err := wait.For(ctx, rand.N(200*time.Millisecond)); err != nil {
			return subnet, err
		}
	}
}

// subnet is the IPv4 subnet of the lab's network.
func (r *containers) subnet(ctx context.Context, api *client.Client) (netip.Prefix, error) {
	found, err := api.NetworkInspect(ctx, r.prefix(), client.NetworkInspectOptions{})
	if err != nil {
		return netip.Prefix{}, err
	}
	for _, pool := range found.Network.IPAM.Config {
		if pool.Subnet.Addr().Is4() {
			return pool.Subnet, nil
		}
	}
	return netip.Prefix{}, errors.New("the engine gave the lab's network no IPv4 addresses")
}

// addressIn returns the address of the member with an index. The subnet's first is the gateway's.
func addressIn(subnet netip.Prefix, index int) (netip.Addr, error) {
	address := subnet.Masked().Addr()
	for range index + 2 {
		address = address.Next()
	}
	if !subnet.Contains(address.Next()) {
		return address, fmt.Errorf("the engine's subnet %s is too small for the lab: "+
			"lower `size` in its default-address-pools, or use --runtime local", subnet)
	}
	return address, nil
}

func (r *containers) reconnect(ctx context.Context, api *client.Client, member string) error {
	subnet, err := r.subnet(ctx, api)
	if err != nil {
		return err
	}
	address, err := addressIn(subnet, slices.IndexFunc(r.lab.Members, func(m lab.Member) bool { return m.Name == member }))
	if err != nil {
		return err
	}
	endpoint := &endpoints.EndpointSettings{Aliases: []string{wire.Token(member)}, IPAMConfig: &endpoints.EndpointIPAMConfig{IPv4Address: address}}
	return errorOf(api.NetworkConnect(ctx, r.prefix(), client.NetworkConnectOptions{Container: r.container(member), EndpointConfig: endpoint}))
}

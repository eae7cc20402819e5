package roletest

import (
	"fmt"
	"testing"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// Secret is that of the lab whose members Addresses lists.
const Secret = wire.Secret("the secret of a test")

// Size is that of an object, in a scenario that names none.
const Size = 1024

// Experiment returns the first experiment of a scenario.
func Experiment(tb testing.TB, yaml string) *experiment.Experiment {
	tb.Helper()
	s, err := scenario.Parse("test.yaml", []byte(yaml), ".", nil)
	if err != nil {
		tb.Fatal(err)
	}
	return s.Experiments[0]
}

// Addresses lists the nodes and then the origin, as a Network reaches them.
func Addresses(network *topology.Network) []wire.Address {
	var addresses []wire.Address
	for _, node := range network.Nodes {
		addresses = append(addresses, wire.Address{Name: node.Name, Role: wire.RoleNode, Identity: Secret.Identity(node.Name), HTTP: node.Name})
	}
	return append(addresses, wire.Address{Name: topology.Origin, Role: wire.RoleOrigin, Identity: Secret.Identity(topology.Origin), HTTP: topology.Origin})
}

// Get is the text of a request for an object from inside the lab.
func Get(object uint32, tag wire.Tag) string {
	return Request(fmt.Sprintf("GET %s", wire.AppendObjectPath(nil, object)), TagHeader(tag))
}

// TagHeader is a tag as a header line.
func TagHeader(tag wire.Tag) string { return fmt.Sprintf("%s: %s", wire.TagHeader, tag.Append(nil)) }

// Asked reads a request. Without an object it is a probe, which a stub answers by doing nothing.
func Asked(ctx *fasthttp.RequestCtx) (object uint32, tag wire.Tag, isObject bool) {
	object, isObject = wire.ParseObjectPath(ctx.RequestURI())
	tag, _ = wire.ParseTag(ctx.Request.Header.Peek(wire.TagHeader))
	return object, tag, isObject
}

// Answer replies as a server does that has every object.
func Answer(ctx *fasthttp.RequestCtx, incarnation uint32) {
	object, tag, _ := Asked(ctx)
	body := make([]byte, Size)
	wire.FillBody(body, object)
	ctx.SetBody(body)
	SetReceipt(ctx, wire.Receipt{Server: incarnation, Generation: tag.Generation, Source: tag.Position, Path: 1 << tag.Position})
}

// SetReceipt gives a reply its receipt.
func SetReceipt(ctx *fasthttp.RequestCtx, receipt wire.Receipt) {
	ctx.Response.Header.SetBytesV(wire.ReceiptHeader, receipt.Append(nil))
}

// Receipt returns a reply's receipt, or the zero value if it has none.
func Receipt(response *fasthttp.Response) wire.Receipt {
	receipt, _ := wire.ParseReceipt(response.Header.Peek(wire.ReceiptHeader))
	return receipt
}

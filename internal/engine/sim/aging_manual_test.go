package sim

import (
	"testing"

	"github.com/cachenet/cachenet/configs"
	"github.com/cachenet/cachenet/internal/result/plain"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

func TestTheManualsLifetimes(t *testing.T) {
	const page = "docs/freshness.md"
	example, _ := configs.Example("freshness")
	lenient, strict := answer(t, string(example)), answer(t, string(example), "policies[0]=")
	const row = "%s %.4f %.4f %.4f %.4f %.4f %.4f"
	testenv.PageSays(t, page, row, lenient.Policy, lenient.Stale, lenient.Outdated, lenient.Revalidated, lenient.Refreshes, lenient.OriginLoad, lenient.ByteHitRatio)
	testenv.PageSays(t, page, row, strict.Policy, strict.Stale, strict.Outdated, strict.Revalidated, strict.Refreshes, strict.OriginLoad, strict.ByteHitRatio)
	testenv.PageSays(t, page, "Under Strict %s requests fail while the origin is dead, and under Lenient %d.", plain.Count(strict.Failed), lenient.Failed)
}

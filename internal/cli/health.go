package cli

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"
	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/live/wire"
)

// newHealthCommand is a container's health check: its image holds no other program.
func newHealthCommand() *cobra.Command {
	return &cobra.Command{
		Use:    "health",
		Short:  "Check the role that runs in this container",
		Hidden: true,
		Args:   cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			status, _, err := fasthttp.GetTimeout(nil, "http://127.0.0.1:8080"+wire.HealthPath, 10*time.Second)
			if err == nil && status != fasthttp.StatusOK {
				err = fmt.Errorf("the role answered with status %d", status)
			}
			return err
		},
	}
}

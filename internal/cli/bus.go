package cli

import (
	"errors"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/cachenet/cachenet/internal/live/bus"
	"github.com/cachenet/cachenet/internal/live/httpd"
	"github.com/cachenet/cachenet/internal/live/launch"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/sys/atomicfile"
)

func newBusCommand() *cobra.Command {
	var flags roleFlags
	var monitor string
	var createSecret bool
	cmd := &cobra.Command{
		Use:   string(wire.RoleBus),
		Short: "Run the embedded NATS server",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if _, err := os.Stat(flags.secretFile); createSecret && errors.Is(err, fs.ErrNotExist) {
				if err := atomicfile.WriteShared(flags.secretFile, []byte(wire.NewSecret())); err != nil {
					return err
				}
			}
			return runBus(cmd, &flags, monitor)
		},
	}
	flags.register(cmd)
	cmd.Flags().StringVar(&monitor, "http", "127.0.0.1:0", "the `address` of the health check and the metrics")
	cmd.Flags().BoolVar(&createSecret, "create-secret", false, "write a new secret if the file is missing, for all who can enter its folder")
	return cmd
}

func runBus(cmd *cobra.Command, flags *roleFlags, monitor string) error {
	ctx, secret, log, err := flags.begin(cmd)
	if err != nil {
		return err
	}
	var monitorFile string
	if flags.addressFile != "" {
		monitorFile = launch.MonitorPath(flags.addressFile)
	}
	listener, err := httpd.Listen(ctx, monitor, monitorFile)
	if err != nil {
		return err
	}
	var server *bus.Server
	err = httpd.Bind(ctx, flags.listen, flags.addressFile, func(address string) (bound string, err error) {
		if server, err = bus.Serve(address, secret, log); err != nil {
			return "", err
		}
		return server.Address(), nil
	})
	if err != nil {
		return errors.Join(err, listener.Close())
	}
	defer server.Close()
	return server.Run(ctx, listener, secret, log)
}

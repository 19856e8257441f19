package main

import (
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"

	"narad/internal/solana"
	"narad/internal/web/wasm"
)

// version is set with -ldflags "-X main.version=...".
var version string

func buildVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "unknown"
}

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use: "version", Short: "Print the version, and the hashes of the programs inside", Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			fmt.Printf("narad %s\n%s %s/%s\n", buildVersion(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
			for _, module := range wasm.Modules {
				fmt.Printf("%-14s sha256 %s\n", module.Name+".wasm", module.Hash())
			}
			fmt.Printf("%-14s sha256 %x\n", "Solana program", solana.ProgramHash())
			return nil
		},
	}
}

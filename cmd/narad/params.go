package main

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"narad/paillier"
)

func paramsCommand() *cobra.Command {
	var bits int
	cmd := &cobra.Command{
		Use: "generate", Short: "Make a fresh modulus, and print its line for the election file", Args: cobra.NoArgs,
		Long: "Make a product of two safe primes, drop the primes, and print its line for the election file.\n\n" +
			"The default modulus needs no such step, and nobody holds its factors. Others must take\n" +
			"your word for a fresh one, so every role is warned about it.",
		RunE: func(cmd *cobra.Command, _ []string) error {
			if bits != 2048 && bits != 3072 && bits != 4096 {
				return usage("--bits is %d; give 2048, 3072 or 4096", bits)
			}
			note("Searching for two safe primes of %d bits. This takes seconds to minutes.", bits/2)
			last := time.Now()
			n, err := paillier.GenerateModulus(cmd.Context(), bits, func(candidates, primes int) {
				if time.Since(last) > 2*time.Second {
					last = time.Now()
					note("%d candidates tested, %d of 2 primes found", candidates, primes)
				}
			})
			if err == nil {
				fmt.Printf("modulus = \"%x\"\n", n)
			}
			return err
		},
	}
	cmd.Flags().IntVar(&bits, "bits", 2048, "size of the modulus: 2048, 3072 or 4096")
	return group("params", "Make a modulus other than the default", cmd)
}

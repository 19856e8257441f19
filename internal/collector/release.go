package collector

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"sync"

	"narad/election"
	"narad/internal/math/modmath"
	"narad/internal/store/ledger"
	"narad/paillier"
)

// Release appends the one release to a closed election's log, and destroys the
// envelope key and the envelopes. It goes on if the caller leaves, and a later
// call finishes what a crash interrupted.
func (c *Collector) Release(ctx context.Context, reference string) error {
	_, err, _ := c.releases.Do(reference, func() (any, error) {
		defer c.shares.Delete(reference)
		return nil, c.release(context.WithoutCancel(ctx), reference)
	})
	return err
}

// collectingShare is about how much of the work on a release is making it. The rest is erasing.
const collectingShare = 0.8

func (c *Collector) release(ctx context.Context, reference string) error {
	view, k, err := c.open(ctx, reference, 0)
	if err != nil {
		return err
	}
	if view.State.Released() {
		return c.erase(ctx, reference)
	}
	if err := requireCountable(view, "released"); err != nil {
		return err
	}
	if view.Rules.Mixed() && !mixed(view.State) {
		return &election.Rejection{Rule: "release", Reason: "the release would destroy the envelopes, and the collector has not mixed yet; the board must be as new as its collector"}
	}
	var release election.Release
	if k.Release == nil {
		release, err = collect(ctx, view, k, func(done float64) { c.shares.Store(reference, collectingShare*done) })
	} else {
		release.Sum, err = view.Sum()
	}
	if err != nil {
		// Another replica may have made the release, and erased the envelopes meanwhile.
		if now, failed := c.ledger.View(ctx, view.Rules); failed == nil && now.State.Released() {
			return c.erase(ctx, reference)
		}
		return err
	}
	err = c.update(ctx, view.Rules, func(log *ledger.Log) error {
		log.Counted = &release.Sum
		return c.appendRelease(log, release)
	})
	if err != nil {
		return err
	}
	return c.erase(ctx, reference)
}

// requireCountable says why an election cannot have something done to it that its count needs.
func requireCountable(view *ledger.Log, done string) error {
	if view.State.Stage != election.Closed {
		return &election.Rejection{Rule: "stage", Reason: fmt.Sprintf("only a closed election is %s, and this one is in the stage %q", done, view.State.Stage)}
	}
	return view.Rules.CheckTurnout(view.State)
}

// appendRelease appends the release that the key file holds. If it holds none,
// fresh is stored there before the transaction can commit.
func (c *Collector) appendRelease(log *ledger.Log, fresh election.Release) error {
	k, err := c.keys.read(log.Rules.Reference)
	if err != nil || log.State.Released() {
		return err
	}
	if k.Release != nil {
		entry, err := election.SplitEntry(k.ReleaseIndex, k.Release)
		if err != nil {
			return err
		}
		return log.Append(entry)
	}
	entry := log.Rules.ReleaseEntry(fresh)
	if err := c.append(log, k.signer(), entry); err != nil {
		return err
	}
	return c.retire(log, k)
}

// collect multiplies the counted ballots' auxiliary values. A wrong product cannot
// be mended once the envelopes are gone, so each envelope is checked against its
// seal again, and the product is computed twice, by different code.
func collect(ctx context.Context, log *ledger.Log, k *keyFile, progress func(float64)) (release election.Release, err error) {
	safe, err := k.safe(log.Rules.Scheme)
	if err != nil {
		return release, err
	}
	group, err := log.Rules.Group()
	if err != nil {
		return release, err
	}
	products := make([]auxProduct, log.Rules.Scheme.Ciphertexts())
	for j := range products {
		products[j].start(group)
	}
	var done int
	var multiplying sync.WaitGroup // one page, while the next is read
	release.Sum, err = log.Tally(func(counted []ledger.CountedBallot) error {
		envelopes, err := safe.fetch(ctx, log, counted)
		if err != nil {
			return err
		}
		multiplying.Wait()
		multiplying.Go(func() {
			for i, envelope := range envelopes {
				for j, aux := range envelope.Aux() {
					products[j].mul(aux, counted[i].Weight)
				}
			}
		})
		done += len(counted)
		progress(float64(done) / float64(log.State.Ballots))
		return nil
	})
	multiplying.Wait()
	for j := 0; j < len(products) && err == nil; j++ {
		release.Aux = append(release.Aux, &products[j].plain)
		if products[j].fast.Int().Cmp(release.Aux[j]) != 0 {
			err = errors.New("two computations of the auxiliary product differ; check this machine's memory, and try again")
		}
	}
	return release, err
}

// An auxProduct is a running product mod N², kept by the kernel and by math/big.
type auxProduct struct {
	modulus                  *big.Int
	fast                     *modmath.Product
	plain, unreduced, excess big.Int
}

func (p *auxProduct) start(group *paillier.Group) {
	p.modulus, p.fast = group.NSquared, modmath.NewSquareModulus(group.N).NewProduct()
	p.plain.SetInt64(1)
}

func (p *auxProduct) mul(aux *big.Int, weight uint64) {
	p.fast.Mul(aux, weight)
	if weight != 1 {
		aux = new(big.Int).Exp(aux, new(big.Int).SetUint64(weight), p.modulus)
	}
	p.excess.QuoRem(p.unreduced.Mul(&p.plain, aux), p.modulus, &p.plain)
}

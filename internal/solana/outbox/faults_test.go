package outbox_test

import (
	"context"
	"fmt"
	"sync"
	"testing"
	"time"

	"github.com/gagliardetto/solana-go/programs/system"

	"narad/election"
	"narad/internal/server"
	"narad/internal/solana"
	"narad/internal/solana/outbox"
	"narad/internal/solana/solanatest"
)

func TestSolanaFaultsDelayRecordingButNotVoting(t *testing.T) {
	for name, c := range map[string]struct {
		fault   solanatest.Fault
		problem string
	}{
		"outage":              {solanatest.Outage, "does not answer"},
		"rate limit":          {solanatest.RateLimit, "429"},
		"dropped transaction": {solanatest.DropTransaction, "expire"},
		"expired blockhash":   {solanatest.StaleBlockhash, "expire"},
	} {
		t.Run(name, func(t *testing.T) {
			r := open(t, election.AnchorBallots)
			r.chain.Inject(c.fault, solanatest.Always)
			r.Vote(1, 2, 3)
			r.Vote(2)
			r.Close()
			r.heldUpBy(c.problem)
			if p, a := r.progress(), r.account(); p.Backlog < 5 || p.Stage != election.Voting || a.Casts != 0 || a.Stage != solana.Voting {
				t.Errorf("the organiser sees %+v, and the chain is %s with %d casts", p, a.Stage, a.Casts)
			}
			r.site.Restart()
			r.chain.Heal()
			r.count()
			r.finished(solana.Published, 4)
		})
	}
}

func TestSolanaRecordsOnceWhenEveryAnswerIsLost(t *testing.T) {
	t.Parallel()
	r := draft(t, definition(election.AnchorBallots))
	r.chain.Inject(solanatest.LoseAnswer, solanatest.Always)
	r.Open()
	r.Vote(1, 2)
	r.until("a lost answer", func() bool { return r.chain.Struck(solanatest.LoseAnswer) > 0 })
	r.site.Restart()
	r.count()
	r.finished(solana.Published, 2)
}

func TestSolanaSendsADroppedTransactionAgainWithoutSigningAnew(t *testing.T) {
	r := open(t, election.AnchorCheckpoints)
	signed := r.chain.Requests("getLatestBlockhash")
	r.chain.Inject(solanatest.DropTransaction, 1)
	r.Vote(1)
	r.caughtUp()
	if n := r.chain.Requests("getLatestBlockhash") - signed; n != 1 || r.chain.Struck(solanatest.DropTransaction) != 1 {
		t.Errorf("the checkpoint was signed %d times", n)
	}
}

func TestSolanaWaitsAsLongAsARateLimitAsks(t *testing.T) {
	r := open(t, election.AnchorBallots)
	r.chain.Inject(solanatest.RateLimit, solanatest.Always)
	start := time.Now()
	r.until("three refusals", func() bool { return r.chain.Struck(solanatest.RateLimit) >= 3 })
	if waited := time.Since(start); waited < 2*time.Second {
		t.Errorf("three requests came within %s", waited)
	}
}

func TestSolanaGoesOnOnceAnEmptyWalletIsFilled(t *testing.T) {
	r := open(t, election.AnchorBallots)
	wallet := r.place().Authority
	balance, err := r.chain.Cluster.Balance(t.Context(), wallet)
	check(t, err)
	const fee = 5000
	_, err = r.chain.Cluster.Execute(t.Context(), r.chain.Keypair, solana.Confirmed,
		system.NewTransferInstruction(balance-fee, wallet, solana.NewKeypair().PublicKey()).Build())
	check(t, err)
	r.Vote(1, 2)
	r.heldUpBy("too little SOL; send some to " + wallet.String())
	r.until("the balance to show", func() bool { return *r.progress().Balance == 0 })
	r.chain.Fund(wallet, solanatest.Funds)
	r.count()
	r.finished(solana.Published, 2)
}

func TestSolanaStopsForAnotherKeyOrClusterAndGoesOnWithTheRightOnes(t *testing.T) {
	r := open(t, election.AnchorBallots)
	good, other := *r.config, solanatest.StartEmpty(t)
	spoilers := map[string]func(){
		"without Solana":         func() { *r.config = outbox.Config{} },
		"another Solana keypair": func() { r.config.Keypair = other.KeypairFile },
	}
	if other.Genesis != r.chain.Genesis {
		spoilers["another cluster"] = func() { r.config.URL = other.URL }
	} else if r.chain.Local {
		t.Fatal("two local chains have one genesis hash")
	}
	sent := r.chain.Requests("sendTransaction")
	for problem, spoil := range spoilers {
		spoil()
		r.site.Restart()
		r.Vote(1, 2)
		r.heldUpBy(problem)
		*r.config = good
	}
	if r.chain.Requests("sendTransaction") != sent || other.Requests("sendTransaction") != 0 {
		t.Error("a transaction was sent with the wrong settings")
	}
	r.config.Program = solana.Address{1}.String() // for new elections only
	r.site.Restart()
	r.count()
	r.finished(solana.Published, uint64(2*len(spoilers)))
}

// edit changes the stopped board's database.
func (r *rig) edit(statements ...string) {
	r.t.Helper()
	r.site.Edit(server.BoardRole, statements...)
}

func TestSolanaRecognisesWhatAnOlderBackupDoesNotKnow(t *testing.T) {
	r := open(t, election.AnchorBallots)
	forget := func() {
		r.site.Stop()
		r.edit(`DELETE FROM solana_steps`, `DELETE FROM solana_elections`, `INSERT INTO solana_elections (election) SELECT reference FROM elections`)
		r.site.Resume()
	}
	vote := r.Next(0, 1)
	check(t, r.Cast(vote))
	r.Vote(2, 3)
	r.Close()
	r.caughtUp()
	path := fmt.Sprintf("/transaction?tracker=%x", vote.Ballot.Tracker)
	page, sent := r.page(path), r.chain.Requests("sendTransaction")
	forget()
	if r.caughtUp(); r.page(path) != page || r.chain.Requests("sendTransaction") != sent {
		t.Error("steps were sent again, or a ballot lost its transaction")
	}
	r.count()
	r.finished(solana.Published, 3)
	sent = r.chain.Requests("sendTransaction")
	forget()
	if r.finished(solana.Published, 3); r.chain.Requests("sendTransaction") != sent {
		t.Error("steps of a finished election were sent again")
	}
}

func TestSolanaRecognisesATransactionThatTheNodeHasPruned(t *testing.T) {
	r := open(t, election.AnchorBallots)
	r.chain.PruneBefore(1 << 60)
	vote := r.Next(0, 1)
	check(t, r.Cast(vote))
	r.caughtUp()
	r.chain.Heal()
	transactions, steps := r.history()
	for i, step := range steps {
		if _, ok := step.(solana.Cast); ok {
			wantText(t, r.page(fmt.Sprintf("/transaction?tracker=%x", vote.Ballot.Tracker)), transactions[i].Signature.String())
		}
	}
	if r.account().Casts != 1 {
		t.Error("the ballot is not on chain")
	}
}

func TestSolanaReplicasDoNotBothSend(t *testing.T) {
	r := open(t, election.AnchorBallots)
	replica, err := outbox.New(r.site.Board.Board, *r.config)
	check(t, err)
	ctx, stop := context.WithCancel(t.Context())
	var running sync.WaitGroup
	defer running.Wait()
	defer stop()
	running.Go(func() { replica.Run(ctx) })
	r.Vote(1, 2, 3)
	r.count()
	r.finished(solana.Published, 3)
}

func TestSolanaWaitsOutTheLeaseOfACrashedReplica(t *testing.T) {
	r := open(t, election.AnchorBallots)
	r.site.Stop()
	r.edit(fmt.Sprintf(`UPDATE solana_elections SET lease = 'crashed', lease_until = %d`, time.Now().Add(time.Hour).UnixMilli()))
	r.site.Resume()
	sent := r.chain.Requests("sendTransaction")
	r.Vote(1)
	if time.Sleep(10 * r.config.Poll); r.chain.Requests("sendTransaction") != sent {
		t.Error("a transaction was sent under another replica's lease")
	}
	check(t, r.site.Board.Board.DB.Write(t.Context(), `UPDATE solana_elections SET lease_until = 1`))
	r.caughtUp()
}

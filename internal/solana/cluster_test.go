package solana_test

import (
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gagliardetto/solana-go/programs/system"

	"narad/internal/solana"
	"narad/internal/solana/solanatest"
)

var none solana.Signature

func awaitFinality(t *testing.T, cluster *solana.Cluster, signature solana.Signature) *solana.Status {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		if status := must(cluster.Statuses(t.Context(), signature))[0]; status != nil && status.Finalized {
			return status
		}
	}
	t.Fatal("the transaction is never finalized")
	return nil
}

// tampered returns a client whose node edits every result.
func tampered(t *testing.T, chain *solanatest.Chain, edit func(result map[string]any)) *solana.Cluster {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		response, err := http.Post(chain.DirectURL, "application/json", r.Body)
		if err != nil {
			panic(err)
		}
		defer response.Body.Close()
		var answer map[string]any
		decoder := json.NewDecoder(response.Body)
		decoder.UseNumber()
		_ = decoder.Decode(&answer)
		edit(answer["result"].(map[string]any))
		_ = json.NewEncoder(w).Encode(answer)
	}))
	t.Cleanup(server.Close)
	return must(solana.NewCluster(server.URL))
}

func editData(pair any, edit func([]byte) []byte) {
	pair.([]any)[0] = edit(must(base64.StdEncoding.DecodeString(pair.([]any)[0].(string))))
}

func TestErrorsNeverShowTheURL(t *testing.T) {
	const secret = "s3cret-api-key"
	for want, handler := range map[string]http.HandlerFunc{
		"connection failed": func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) },
		"HTTP 503": func(w http.ResponseWriter, r *http.Request) {
			http.Error(w, r.URL.String(), http.StatusServiceUnavailable)
		},
		"any API key": func(w http.ResponseWriter, r *http.Request) { http.Error(w, r.URL.String(), http.StatusUnauthorized) },
		"code 307": func(w http.ResponseWriter, r *http.Request) {
			http.Redirect(w, r, r.URL.String(), http.StatusTemporaryRedirect)
		},
		"not Solana's": func(w http.ResponseWriter, r *http.Request) { fmt.Fprint(w, "<html>", r.URL) },
		"bad key": func(w http.ResponseWriter, r *http.Request) {
			fmt.Fprintf(w, `{"jsonrpc":"2.0","id":1,"error":{"code":-32000,"message":"bad key \u001b %s"}}`, r.URL)
		},
	} {
		server := httptest.NewServer(handler)
		cluster := must(solana.NewCluster(server.URL + "/path-" + secret + "?key=query-" + secret))
		_, err := cluster.Genesis(t.Context())
		server.Close()
		if text := fmt.Sprintf("%v %+v %v", err, err, cluster); !strings.Contains(text, want) || strings.Contains(text, secret) || strings.Contains(text, "127.0.0.1") || strings.Contains(text, "\x1b") {
			t.Errorf("got %q; want %q, and no part of the URL", text, want)
		}
	}
	for _, url := range []string{"", secret, "ftp://" + secret, "http://a b/" + secret} {
		if _, err := solana.NewCluster(url); err == nil || strings.Contains(err.Error(), secret) {
			t.Errorf("%q: got %v", url, err)
		}
	}
}

func TestSolanaRefusalsHaveTypes(t *testing.T) {
	d, ctx := newDesk(t, solanatest.Start(t)), t.Context()
	cluster := must(solana.NewCluster(d.URL))
	create := func(key solana.Keypair) solana.Signed {
		site := solana.NewSite(d.Site.Program, key.PublicKey(), "refusals")
		return must(solana.Sign(key, must(cluster.Blockhash(ctx)), site.Instruction(solana.Create{Name: site.Name, Mode: solana.ModeBallots})))
	}
	expect := func(tx solana.Signed, want error) {
		t.Helper()
		if err := cluster.Send(ctx, tx); !errors.Is(err, want) {
			t.Fatalf("got %v; want %v", err, want)
		}
	}
	// With nothing; without the fee; without the rent; and left below a wallet's own rent.
	least, rent := must(cluster.Rent(ctx, 0)), must(cluster.Rent(ctx, 328))
	for _, lamports := range []uint64{0, least, least + 10_000, rent + 10_000} {
		poor := solana.NewKeypair()
		if lamports > 0 {
			d.Fund(poor.PublicKey(), lamports)
		}
		expect(create(poor), solana.ErrEmptyWallet)
	}
	d.Inject(solanatest.StaleBlockhash, 1)
	expect(create(d.Keypair), solana.ErrBlockhash)

	tx := create(d.Keypair)
	d.Inject(solanatest.RateLimit, 1)
	if limit, ok := errors.AsType[*solana.RateLimitError](cluster.Send(ctx, tx)); !ok || limit.RetryAfter != time.Second {
		t.Fatalf("got %v; want a rate limit of a second", limit)
	}
	d.Inject(solanatest.LoseAnswer, 1)
	expect(tx, solana.ErrUnreachable)
	awaitFinality(t, cluster, tx.Signature)
	expect(tx, solana.ErrAlreadyProcessed)
}

func TestSolanaExecuteOutlastsFaultsAndActsOnce(t *testing.T) {
	d := voting(t, solanatest.Start(t))
	cluster := must(solana.NewCluster(d.URL))
	for i, fault := range []solanatest.Fault{solanatest.Outage, solanatest.RateLimit, solanatest.DropTransaction, solanatest.LoseAnswer, solanatest.StaleBlockhash} {
		d.Inject(fault, 1)
		_, err := cluster.Execute(t.Context(), d.Keypair, solana.Confirmed, d.Instruction(cast(alice, uint32(i+1), 3, 8)))
		if casts := d.state().Casts; err != nil || d.Struck(fault) != 1 || casts != uint64(i+1) {
			t.Fatalf("fault %d: %v, with %d casts", fault, err, casts)
		}
	}
}

func TestSolanaAlteredTransactionIsNoticed(t *testing.T) {
	d := voting(t, solanatest.Start(t))
	signatures := d.Run(d.Site, cast(alice, 1, 3, 8), cast(bob, 1, 3, 8))
	var last any
	swapping := tampered(t, d.Chain, func(result map[string]any) {
		if last == nil {
			last = result["transaction"]
		}
		result["transaction"] = last
	})
	must(swapping.Transaction(t.Context(), signatures[0]))
	editing := tampered(t, d.Chain, func(result map[string]any) {
		editData(result["transaction"], func(data []byte) []byte { data[len(data)-1] ^= 1; return data })
	})
	for _, cluster := range []*solana.Cluster{swapping, editing} {
		if _, err := cluster.Transaction(t.Context(), signatures[1]); err == nil || !strings.Contains(err.Error(), "not what was signed") {
			t.Errorf("got %v", err)
		}
	}
}

func TestSolanaLongHistoryComesInPagesUntilPruned(t *testing.T) {
	chain, ctx := solanatest.StartEmpty(t), t.Context()
	to, least := solana.NewKeypair().PublicKey(), must(chain.Cluster.Rent(ctx, 0))
	var sent []solana.Signature
	var recent solana.Blockhash
	for i := range uint64(1010) {
		if i%20 == 0 {
			recent = must(chain.Cluster.Blockhash(ctx))
		}
		tx := must(solana.Sign(chain.Keypair, recent, system.NewTransferInstruction(least+i, chain.Keypair.PublicKey(), to).Build()))
		if err := chain.Cluster.SendUnchecked(ctx, tx); err != nil {
			t.Fatal(err)
		}
		sent = append(sent, tx.Signature)
	}
	for i, status := range must(chain.Cluster.Statuses(ctx, sent...)) {
		if status == nil || !status.Finalized {
			awaitFinality(t, chain.Cluster, sent[i])
		}
	}
	cluster := must(solana.NewCluster(chain.URL))
	first := must(cluster.History(ctx, to, none, none))
	second := must(cluster.History(ctx, to, first[len(first)-1].Signature, none))
	if len(first) != 1000 || len(second) != 10 || slices.Contains(first, second[0]) {
		t.Fatalf("the pages have %d and %d transactions", len(first), len(second))
	}
	if newer := must(cluster.History(ctx, to, none, first[3].Signature)); !slices.Equal(newer, first[:3]) {
		t.Fatalf("%d transactions are newer than the fourth", len(newer))
	}

	expectPruned := func(cluster *solana.Cluster) {
		t.Helper()
		_, err := cluster.Transaction(ctx, first[0].Signature)
		if !errors.Is(err, solana.ErrNotFound) || len(must(cluster.History(ctx, to, none, none))) > 0 ||
			must(cluster.Statuses(ctx, sent[0]))[0] != nil || must(cluster.FirstAvailableBlock(ctx)) <= first[0].Slot {
			t.Fatalf("the history is not pruned: %v", err)
		}
	}
	chain.Prune()
	expectPruned(cluster)
	if chain.Local {
		response, err := http.Post(chain.DirectURL, "application/json", strings.NewReader(`{"jsonrpc":"2.0","id":1,"method":"pruneHistory"}`))
		if err != nil {
			t.Fatal(err)
		}
		response.Body.Close()
		expectPruned(chain.Cluster)
	}
}

func TestSolanaFinalityLagsAndBlockhashesExpire(t *testing.T) {
	chain, ctx := solanatest.StartEmpty(t), t.Context()
	cluster, payer, least := chain.Cluster, chain.Keypair.PublicKey(), must(chain.Cluster.Rent(ctx, 0))
	old := must(cluster.Blockhash(ctx))
	// On a busy machine, finality may come before the readings do.
	for attempt := 0; ; attempt++ {
		to := solana.NewKeypair().PublicKey()
		signature := must(cluster.Execute(ctx, chain.Keypair, solana.Confirmed, system.NewTransferInstruction(least, payer, to).Build()))
		account, history := must(cluster.Accounts(ctx, solana.Finalized, to))[0], must(cluster.History(ctx, to, none, none))
		_, err := cluster.Transaction(ctx, signature)
		if !must(cluster.Statuses(ctx, signature))[0].Finalized {
			if account != nil || len(history) > 0 || !errors.Is(err, solana.ErrNotFound) {
				t.Fatalf("before finality: account %v, history %v, %v", account, history, err)
			}
			awaitFinality(t, cluster, signature)
			if must(cluster.Accounts(ctx, solana.Finalized, to))[0].Lamports != least {
				t.Fatal("the finalized account lacks the transfer")
			}
			break
		} else if attempt == 20 {
			t.Fatal("every transaction is finalized at once")
		}
	}
	for must(cluster.Height(ctx, solana.Finalized)) <= old.LastHeight {
		time.Sleep(50 * time.Millisecond)
	}
	if err := cluster.Send(ctx, must(solana.Sign(chain.Keypair, old, system.NewTransferInstruction(1, payer, payer).Build()))); !errors.Is(err, solana.ErrBlockhash) {
		t.Fatalf("an expired blockhash: got %v", err)
	}
}

func TestSolanaNodeSurvivesMalformedTransactions(t *testing.T) {
	chain, ctx := solanatest.StartEmpty(t), t.Context()
	payer := chain.Keypair.PublicKey()
	good := must(solana.Sign(chain.Keypair, must(chain.Cluster.Blockhash(ctx)), system.NewTransferInstruction(1, payer, payer).Build())).Bytes
	for i := range good {
		flipped := slices.Clone(good)
		flipped[i] ^= 0x81
		for _, data := range [][]byte{good[:i], flipped} {
			if err := chain.Cluster.Send(ctx, solana.Signed{Bytes: data}); err == nil || errors.Is(err, solana.ErrUnreachable) {
				t.Fatalf("spoilt at byte %d: got %v", i, err)
			}
		}
	}
	if err := chain.Cluster.Send(ctx, solana.Signed{Bytes: make([]byte, 1233)}); err == nil || !strings.Contains(err.Error(), "too large") {
		t.Fatalf("1,233 bytes: got %v", err)
	}
}

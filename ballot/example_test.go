package ballot_test

import (
	"fmt"
	"log"

	"narad/ballot"
	"narad/paillier"
)

// A voter makes a ballot, and the board checks it without learning the vote.
func Example() {
	group, err := paillier.DeriveGroup(paillier.DefaultModulus())
	if err != nil {
		log.Fatal(err)
	}
	aggregator, err := group.GenerateKey()
	if err != nil {
		log.Fatal(err)
	}
	id := [32]byte{1} // in an election, the hash of the manifest
	questions := []ballot.Question{{Kind: ballot.Choose, Options: 10, Min: 1, Max: 1}}
	scheme, err := ballot.NewScheme(ballot.Params{
		Election: id, Group: group, PublicKey: aggregator.Public().Int(),
		Questions: questions, SlotBits: ballot.LeastSlotBits(questions, 1000),
	})
	if err != nil {
		log.Fatal(err)
	}

	voter := ballot.Voter{Key: ballot.NewCredential().Key(id), Sequence: 1}
	vote, err := scheme.Prepare().Make(voter, []ballot.Answer{{7}})
	if err != nil {
		log.Fatal(err)
	}

	received, err := scheme.Parse(vote.Ballot.Bytes())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(received.Bytes()), "bytes; errors:", scheme.CheckPublic(received))
	// Output: 2257 bytes; errors: [<nil>]
}

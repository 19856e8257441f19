package client

import "context"

type progressKey struct{}

// WithProgress returns a context under which the methods that take a list of voters, or return
// one, tell report how many they have dealt with so far: AddVoters, Codes, CorrectVoters and Listed.
func WithProgress(ctx context.Context, report func(voters int)) context.Context {
	return context.WithValue(ctx, progressKey{}, report)
}

func reportProgress(ctx context.Context, voters int) {
	if report, ok := ctx.Value(progressKey{}).(func(int)); ok {
		report(voters)
	}
}

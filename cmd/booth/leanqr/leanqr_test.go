package leanqr

import (
	"strings"
	"testing"

	"narad/internal/qrcode"
)

func TestTheBoothDrawsWhatTheServerWould(t *testing.T) {
	for _, length := range []int{1, 17, 18, 130, 600, 2953, 2954} {
		text := strings.Repeat("a", length)
		size, path, err := Draw(text)
		if want, wantErr := qrcode.New(text); size != want.Size || path != want.Path || (err == nil) != (wantErr == nil) {
			t.Errorf("%d bytes: size %d, %v; want %d, %v", length, size, err, want.Size, wantErr)
		}
	}
}

package media

import (
	"bytes"
	"image"
	"image/jpeg"
	"slices"
	"strings"
	"testing"
)

// photo returns a wide JPEG that is white at its top left, with an Exif orientation.
func photo(t *testing.T, orientation byte) []byte {
	picture := image.NewGray(image.Rect(0, 0, 600, 300))
	for y := range 150 {
		copy(picture.Pix[y*600:], bytes.Repeat([]byte{255}, 300))
	}
	var out bytes.Buffer
	if err := jpeg.Encode(&out, picture, nil); err != nil {
		t.Fatal(err)
	}
	exif := append([]byte("Exif\x00\x00MM\x00*\x00\x00\x00\x08\x00\x01\x01\x12\x00\x03\x00\x00\x00\x01\x00"), orientation, 0, 0, 'G', 'P', 'S', '!')
	return slices.Concat(out.Bytes()[:2], []byte{0xff, 0xe1, 0, byte(len(exif) + 2)}, exif, out.Bytes()[2:])
}

func TestAPhotoIsSmallUprightAndBare(t *testing.T) {
	for i, white := range []image.Point{{9, 9}, {470, 9}, {470, 230}, {9, 230}, {9, 9}, {230, 9}, {230, 470}, {9, 470}} {
		file, err := Clean(photo(t, byte(i+1)))
		if err != nil || bytes.Contains(file.Data, []byte("GPS!")) {
			t.Fatalf("orientation %d: metadata is left, or %v", i+1, err)
		}
		got, _ := jpeg.Decode(bytes.NewReader(file.Data))
		if red, _, _, _ := got.At(white.X, white.Y).RGBA(); red < 0xf000 || got.Bounds().Dx() != []int{480, 240}[i/4] {
			t.Errorf("orientation %d gives %v, dark at %v", i+1, got.Bounds(), white)
		}
	}
}

func TestWhatIsRefused(t *testing.T) {
	huge := photo(t, 1)
	copy(huge[bytes.Index(huge, []byte{0xff, 0xc0})+5:], "\x20\x00\x20\x00")
	var thread bytes.Buffer
	if err := jpeg.Encode(&thread, image.NewGray(image.Rect(0, 0, 1, 30_001)), nil); err != nil {
		t.Fatal(err)
	}
	for want, data := range map[string][]byte{
		"on its longer side": thread.Bytes(),
		"megapixels":         huge, "MiB": make([]byte, MaxBytes+1), "not a JPEG": []byte("<svg/>"), "damaged": photo(t, 1)[:700], "is a PDF": []byte("%PDF-1.7"),
	} {
		if err := Check(data, false); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

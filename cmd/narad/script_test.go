package main

import (
	"errors"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"narad": main}) }

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata", RequireExplicitExec: true, RequireUniqueNames: true,
		Setup: func(env *testscript.Env) error {
			env.Values[serversKey{}] = map[string]*exec.Cmd{}
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits": plain(exits), "capture": plain(capture), "start": plain(start), "halt": plain(halt),
			"expand": plain(expand), "damage": plain(damage), "windows": plain(windows), "secrets": secrets,
		},
	})
}

// plain makes a command that cannot be negated.
func plain(run func(*testscript.TestScript, []string)) func(*testscript.TestScript, bool, []string) {
	return func(ts *testscript.TestScript, negated bool, args []string) {
		if negated {
			ts.Fatalf("this command cannot be negated")
		}
		run(ts, args)
	}
}

// exits CODE PROGRAM ARG... runs a program, which must exit with that code.
func exits(ts *testscript.TestScript, args []string) {
	code, err := 0, ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		code, err = exit.ExitCode(), nil
	}
	ts.Check(err)
	if strconv.Itoa(code) != args[0] {
		ts.Fatalf("exit code %d, want %s", code, args[0])
	}
}

// capture VARIABLE FILE PATTERN sets a variable to the pattern's first group.
// FILE may be stdout or stderr.
func capture(ts *testscript.TestScript, args []string) {
	match := regexp.MustCompile("(?m)" + args[2]).FindStringSubmatch(ts.ReadFile(args[1]))
	if match == nil {
		ts.Fatalf("%s has no match for %s", args[1], args[2])
	}
	ts.Setenv(args[0], match[1])
}

type serversKey struct{}

func servers(ts *testscript.TestScript) map[string]*exec.Cmd {
	return ts.Value(serversKey{}).(map[string]*exec.Cmd)
}

var listening = regexp.MustCompile(`Listening on (\S+)\n`)

// start NAME ARG... starts a narad server on a free loopback port, with its output
// in NAME.log, and sets the variable NAME to its address.
func start(ts *testscript.TestScript, args []string) {
	name := args[0]
	log, err := os.Create(ts.MkAbs(name + ".log"))
	ts.Check(err)
	defer log.Close()
	cmd := exec.Command("narad", append(args[1:], "--listen", "127.0.0.1:0")...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = ts.MkAbs("."), log, log
	for _, variable := range []string{"GOCOVERDIR", "NARAD_DATA", "NARAD_LISTEN", "NARAD_COLLECTOR", "NARAD_COLLECTOR_TOKEN"} {
		cmd.Env = append(cmd.Env, variable+"="+ts.Getenv(variable))
	}
	ts.Check(cmd.Start())
	servers(ts)[name] = cmd
	ts.Defer(func() { _, _ = cmd.Process.Kill(), cmd.Wait() })
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(20 * time.Millisecond) {
		output := ts.ReadFile(log.Name())
		if match := listening.FindStringSubmatch(output); match != nil {
			ts.Setenv(name, match[1])
			return
		}
		if strings.Contains(output, "narad: ") || time.Now().After(deadline) {
			ts.Fatalf("the server did not start:\n%s", output)
		}
	}
}

// halt NAME interrupts a server, which must exit with 0.
func halt(ts *testscript.TestScript, args []string) {
	cmd := servers(ts)[args[0]]
	ts.Check(cmd.Process.Signal(os.Interrupt))
	ts.Check(cmd.Wait())
}

// damage FROM TO copies a file with one bit of its last byte changed.
func damage(ts *testscript.TestScript, args []string) {
	data := []byte(ts.ReadFile(args[0]))
	data[len(data)-1] ^= 1
	ts.Check(os.WriteFile(ts.MkAbs(args[1]), data, 0o600))
}

// windows ENCODING FILE saves a file again with CRLF, in utf-8 or utf-16 with a
// byte-order mark, or in ansi, for which the text must be within Latin-1.
func windows(ts *testscript.TestScript, args []string) {
	text := strings.ReplaceAll(ts.ReadFile(args[1]), "\n", "\r\n")
	var data []byte
	switch args[0] {
	case "utf-8":
		data = []byte("\ufeff" + text)
	case "utf-16":
		for _, r := range "\ufeff" + text {
			data = append(data, byte(r), byte(r>>8))
		}
	case "ansi":
		for _, r := range text {
			data = append(data, byte(r))
		}
	default:
		ts.Fatalf("unknown encoding %s", args[0])
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[1]), data, 0o600))
}

// expand FILE puts the values of variables into a file.
func expand(ts *testscript.TestScript, args []string) {
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(os.Expand(ts.ReadFile(args[0]), ts.Getenv)), 0o600))
}

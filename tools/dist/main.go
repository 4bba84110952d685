// Command dist builds the release archives: a .zip for Windows and a .tar.gz
// for the others, each with the command, the README and the licence.
package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

func main() {
	log.SetFlags(0)
	version := flag.String("version", "devel", "the version to stamp on the command")
	flag.Parse()
	for _, platform := range flag.Args() {
		if err := release(*version, platform); err != nil {
			log.Fatalf("%s: %v", platform, err)
		}
	}
}

func release(version, platform string) error {
	goos, goarch, found := strings.Cut(platform, "/")
	if !found {
		return errors.New("want OS/ARCH")
	}
	stage, err := os.MkdirTemp("", "uesim-dist")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(stage) }()
	name := fmt.Sprintf("uesim-%s-%s-%s", version, goos, goarch)
	if err := fill(filepath.Join(stage, name), version, goos, goarch); err != nil {
		return err
	}

	pack, suffix := packTar, ".tar.gz"
	if goos == "windows" {
		pack, suffix = packZip, ".zip"
	}
	var archive bytes.Buffer
	if err := errors.Join(pack(&archive, os.DirFS(stage)), os.MkdirAll("dist", 0o755)); err != nil {
		return err
	}
	path := filepath.Join("dist", name+suffix)
	fmt.Println(path)
	return os.WriteFile(path, archive.Bytes(), 0o644)
}

// fill puts what an archive holds into dir.
func fill(dir, version, goos, goarch string) error {
	build := exec.Command("go", "build", "-trimpath", "-ldflags", "-s -w -X main.release="+version,
		"-o", dir+string(filepath.Separator), "./cmd/uesim")
	build.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+goos, "GOARCH="+goarch)
	build.Stderr = os.Stderr
	if err := build.Run(); err != nil {
		return err
	}
	for _, file := range []string{"README.md", "LICENSE"} {
		text, err := os.ReadFile(file)
		if err != nil {
			return err
		}
		if err := os.WriteFile(filepath.Join(dir, file), text, 0o644); err != nil {
			return err
		}
	}
	return os.CopyFS(filepath.Join(dir, "docs"), os.DirFS("docs"))
}

func packTar(w io.Writer, files fs.FS) error {
	compressed := gzip.NewWriter(w)
	archive := tar.NewWriter(compressed)
	return errors.Join(archive.AddFS(files), archive.Close(), compressed.Close())
}

func packZip(w io.Writer, files fs.FS) error {
	archive := zip.NewWriter(w)
	return errors.Join(archive.AddFS(files), archive.Close())
}

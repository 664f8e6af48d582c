# Builds every download when a version is tagged, and puts them in a draft release.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

jobs:
  page-linux-windows:
    # An old system, so that the program runs on old systems too.
    runs-on: ubuntu-22.04
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable
      - run: sudo apt-get update && sudo apt-get install -y gcc-mingw-w64-x86-64 zip
      - run: scripts/package page linux windows
      - run: scripts/check-page
      - uses: actions/upload-artifact@v4
        with:
          name: downloads
          path: dist

  macos:
    needs: page-linux-windows
    runs-on: macos-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          name: downloads
          path: dist
      - run: rustup update stable && rustup target add aarch64-apple-darwin x86_64-apple-darwin
      - run: scripts/package macos
      - uses: actions/upload-artifact@v4
        with:
          name: macos
          path: dist/*-macos.zip

  release:
    if: github.ref_type == 'tag'
    needs: macos
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --draft --generate-notes ./*
        env:
          GH_TOKEN: ${{ github.token }}

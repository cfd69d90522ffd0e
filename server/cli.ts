#!/usr/bin/env node
// Programs and service files start the command line by this path, so it stays.
import "../cli/main.js";

#!/usr/bin/env node
// This file exists before the build does, so that installing the workspace can link the command.
import "./dist/main.js";

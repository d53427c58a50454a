packages:
  - packages/*
  - apps/*
  - examples/*

onlyBuiltDependencies:
  - esbuild

confirmModulesPurge: false
updateNotifier: false

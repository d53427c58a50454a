packages:
  - packages/*
  - apps/*
  - examples/*
  - tooling/typecheck

onlyBuiltDependencies:
  - esbuild

confirmModulesPurge: false
updateNotifier: false

packages:
  - packages/*
  - apps/*
  - examples/*
  - tooling/typecheck

onlyBuiltDependencies:
  - esbuild

# Its optional peer would bring the type checker into every build.
overrides:
  valibot>typescript: "-"

confirmModulesPurge: false
updateNotifier: false

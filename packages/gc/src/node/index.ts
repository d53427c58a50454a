export * from "@catalpa/values/node";

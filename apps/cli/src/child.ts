import { prepareJob, serveJob } from "./harness/serve.js";

await serveJob(prepareJob);

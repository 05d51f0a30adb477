/** A fault that the operator must mend, such as a port in use. Its message is printed as one line, with no stack. */
export class StartupError extends Error {}

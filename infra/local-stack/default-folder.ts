/** Apart from the rest of the stack, so that the command's help loads none of that. */
export const STACK_FOLDER = '.millrace/stack';

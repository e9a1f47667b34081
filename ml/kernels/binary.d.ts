/** The compiled kernels, in base64. scripts/build-kernels.ts writes the module, so that loading them needs no I/O. */
export declare const kernelBinary: string;

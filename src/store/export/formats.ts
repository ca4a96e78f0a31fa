/** Each format, with the ending of its default name. Stan's is a folder. */
export const ENDINGS = { csv: '.csv', npz: '.npz', pyerrors: '.json.gz', stan: '-stan' } as const;

export type ExportFormat = keyof typeof ENDINGS;

export const EXPORT_FORMATS = Object.keys(ENDINGS) as ExportFormat[];

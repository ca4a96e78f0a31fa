import type { FieldLayout } from '../model/layout';
import { builtInModels, loadModel } from '../model/load';
import type { Params } from '../model/model';
import { reportedParams } from '../model/params';
import { variablesOf } from '../model/variables';

export interface ModelListing {
  name: string;
  description?: string;
  /** Each parameter's default. */
  params: Params;
  /** The number of variables at the defaults. */
  size: number;
  /** At the defaults too, if the model has fields. */
  fields?: FieldLayout[];
  observables: string[];
}

/** The built-in models. */
export async function listModels(): Promise<ModelListing[]> {
  const models = await Promise.all(builtInModels().map(loadModel));
  return models.map((model) => {
    const { size, fields } = variablesOf(model, model.params);
    return {
      name: model.name,
      description: model.description,
      params: reportedParams(model.params),
      size,
      ...(fields && { fields }),
      observables: Object.keys(model.observables),
    };
  });
}

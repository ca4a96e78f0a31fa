import { builtInModels, loadModel } from '../model/load';
import type { Params } from '../model/model';

export interface ModelListing {
  name: string;
  description?: string;
  /** Each parameter's default. */
  params: Params;
  /** The number of variables at the defaults. */
  size: number;
  observables: string[];
}

/** The built-in models. */
export async function listModels(): Promise<ModelListing[]> {
  const models = await Promise.all(builtInModels().map(loadModel));
  return models.map((model) => ({
    name: model.name,
    description: model.description,
    params: { ...model.params },
    size: model.size(model.params),
    observables: Object.keys(model.observables),
  }));
}

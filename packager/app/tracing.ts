// Tracing answers four questions at once, since each answer can raise another: a module names a path, the path leads
// to a package, and the package has modules. A step's type names the parts that it uses.
import type { ModuleGraph } from './modules/module-graph';
import type { PackageSet } from './packages/package-set';
import type { FileSelection } from './project/file-selection';
import type { PathReferences } from './project/path-references';
import type { Project } from './project/project';

interface Parts {
  readonly project: Project;
  readonly graph: ModuleGraph;
  readonly packages: PackageSet;
  readonly paths: PathReferences;
  readonly selection: FileSelection;
}

export type Tracing<Name extends keyof Parts = keyof Parts> = Pick<Parts, Name | 'project'>;

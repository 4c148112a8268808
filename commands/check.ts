import {engineFlag} from '../src/cli/flags/config.js'
import {reportProblems} from '../src/cli/instances/check-view.js'
import {namesArg} from '../src/cli/instances/each-instance.js'
import {InstancesCommand} from '../src/cli/instances/instances-command.js'
import {checkInstance} from '../src/instance/check/check.js'

export default class Check extends InstancesCommand {
  static override summary = 'Find what would keep instances from starting'
  static override description = `Without running the script, it finds syntax errors in the config and the script, box.cfg options that the engine does not know or that have the wrong type, and folders that the service user cannot write. In a cluster config it finds unknown keys, wrong values, replica sets that cannot work, and what the engine cannot run. It exits 1 on any error; warnings do not change the exit code.`
  static override examples = [
    {description: 'Check everything before a deployment', command: 'ctl check --all'},
    {description: 'See whether a script suits the bundled engine', command: 'ctl check orders --engine bundled'},
  ]
  static override strict = false
  static override args = namesArg
  static override flags = engineFlag

  async run() {
    const selection = await this.parse(Check)
    return this.forEach(selection, async (instance) => {
      const problems = await checkInstance(instance, selection.flags.engine)
      return {result: reportProblems(instance.name, problems), problems}
    })
  }
}

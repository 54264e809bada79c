using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;

namespace Restow.Cli.Shell;

/// <summary>Ends each <c>--help</c> with examples of that command.</summary>
internal sealed class HelpExamples(SynchronousCommandLineAction help) : SynchronousCommandLineAction
{
    /// <summary>The first of each command also stands in <c>restow --help</c>.</summary>
    public static IReadOnlyList<string> All { get; } =
    [
        "demo",
        "demo --yes -o json",
        "plan --all-contexts",
        "plan prod.json staging.json --prices prices.csv",
        "plan prod.json --frontier",
        "plan prod.json --allow-restarts --max-restarts 3",
        "plan prod.json --spare node --preferences keep",
        "dump fleet --all-contexts",
        "apply --context prod --max-moves 20",
        "apply --all-contexts --yes --release delete",
        "apply --context prod --no-repair --max-failures 0",
        "serve --all-contexts --allow-moves",
        "plans list --state proposed",
        "plans request --max-moves 20",
        "plans approve ID --comment CHG-1042",
        "plans watch ID",
        "plans abandon ID --cluster prod-eu --comment INC-4711",
        "fleet show --nodes",
        "policies apply -f nightly.yaml",
        "execution stop --comment INC-4711",
        "audit moves --namespace shop --workload cart",
        "audit export --format csv --from 2026-01-01",
        "tokens create release-bot --role approver --expires-in 30d",
        "simulate prod.json --write-kubeconfig rehearsal.yaml",
        "enrol prod-eu --management https://rabbitmq.example.com:15671",
        "completion bash",
    ];

    public override bool ClearsParseErrors => true;

    public static void AddTo(RootCommand root)
    {
        var option = root.Options.OfType<HelpOption>().Single();
        option.Action = new HelpExamples((SynchronousCommandLineAction)option.Action!);
    }

    public override int Invoke(ParseResult parseResult)
    {
        var exitCode = help.Invoke(parseResult);
        var path = string.Concat(PathOf(parseResult.CommandResult.Command).Select(name => name + " "));
        var examples = (path == "" ? All.DistinctBy(example => example.Split(' ')[0]) : All.Where(example => (example + " ").StartsWith(path, StringComparison.Ordinal))).ToList();
        if (examples.Count > 0)
        {
            parseResult.InvocationConfiguration.Output.WriteLine(string.Join($"{Environment.NewLine}  restow ", examples.Prepend("Examples:")));
        }

        return exitCode;
    }

    private static IEnumerable<string> PathOf(Command command) => command.Parents.OfType<Command>().FirstOrDefault() is { } parent ? PathOf(parent).Append(command.Name) : [];
}

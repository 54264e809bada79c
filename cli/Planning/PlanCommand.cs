using System.CommandLine;
using Restow.Cli.Clusters;
using Restow.Cli.Output;
using Restow.Cli.Reports;
using Restow.Contracts;
using Restow.Contracts.Facts;
using Restow.Kubernetes.Dumps;
using Restow.Solvers;

namespace Restow.Cli.Planning;

/// <summary><c>restow plan</c>: reads dumps or live clusters and prints a plan. It changes nothing.</summary>
internal sealed class PlanCommand
{
    private readonly Argument<string[]> _paths = new("PATH")
    {
        Description = "A dump of one or more clusters: a file, a folder, or - for standard input. NAME=PATH names the cluster. With no PATH, live clusters are read.",
        Arity = ArgumentArity.ZeroOrMore,
    };

    private readonly Option<bool> _frontier = new("--frontier") { Description = "Show saving against moves over a range of disruption costs, to choose one." };
    private readonly Option<bool> _all = new("--all") { Description = "After the overview, list every node, move and reason." };
    private readonly Option<OutputFormat> _output = OutputOption.Create(offersHtml: true);
    private readonly ClusterArguments _clusters = new();
    private readonly PlanningArguments _planning = new();

    public static Command Create()
    {
        var plan = new PlanCommand();
        var command = new Command("plan", "Find the pod moves that empty costly nodes. Reads only.") { plan._paths, plan._output, plan._frontier, plan._all };
        plan._clusters.AddTo(command);
        plan._planning.AddTo(command);
        command.SetAction(plan.RunAsync);
        return command;
    }

    private async Task<int> RunAsync(ParseResult arguments, CancellationToken cancellation)
    {
        var options = _planning.Read(arguments);
        var (format, output) = (arguments.GetValue(_output), arguments.InvocationConfiguration.Output);
        if (format == OutputFormat.Html && arguments.GetValue(_frontier))
        {
            throw new InputException("-o html draws one plan, so it does not go with --frontier");
        }

        var fleet = await ReadFleetAsync(arguments, options.Buy, cancellation);
        if (arguments.GetValue(_frontier))
        {
            FrontierWriter.Write(PlanMaker.Frontier(fleet, options, cancellation), format, output);
        }
        else if (format == OutputFormat.Html)
        {
            HtmlReport.Write(PlanMaker.Make(fleet, options, cancellation), options, fleet.Now, output);
        }
        else
        {
            var detail = arguments.GetValue(_all) ? PlanDetail.All : PlanDetail.Overview;
            PlanWriter.Write(PlanMaker.Make(fleet, options, cancellation), options, format, output, detail);
        }

        if (cancellation.IsCancellationRequested)
        {
            await arguments.InvocationConfiguration.Error.WriteLineAsync("Interrupted: this is the best that was found so far.");
        }

        return 0;
    }

    private async Task<FleetFacts> ReadFleetAsync(ParseResult arguments, bool buys, CancellationToken cancellation)
    {
        var paths = arguments.GetValue(_paths) ?? [];

        // The parser takes any unknown word for a PATH.
        if (Array.Find(paths, path => path is ['-', _, ..] && !Path.Exists(path)) is { } unknown)
        {
            throw new InputException($"{unknown} is not an option of restow plan; see restow plan --help");
        }

        if (paths.Length > 0 && _clusters.AnyGiven(arguments))
        {
            throw new InputException("give either dumps or --kubeconfig, --context and --all-contexts, not both");
        }

        var input = new FleetInput(_planning.PricesPath(arguments), _planning.LatencyPath(arguments), _planning.CatalogPath(arguments));
        var dump = paths.Length > 0
            ? await Task.Run(() => DumpReader.Read(paths, cancellation: cancellation)).WaitAsync(cancellation) // A read of standard input cannot be interrupted.
            : new Dump(await _clusters.ReadAsync(arguments, cancellation), [], new Dictionary<string, string>());
        return input.Complete(dump, TimeProvider.System.GetUtcNow(), buys);
    }
}

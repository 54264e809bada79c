using System.CommandLine;
using Restow.Benchmarks;
using Restow.Benchmarks.Fleets;
using Restow.Benchmarks.Methods;

var folder = new Option<string>("--out") { Description = "The folder for trials, tables and charts", DefaultValueFactory = _ => "benchmarks/results" };
var seeds = new Option<int>("--seeds") { Description = "Fleets drawn for each scenario", DefaultValueFactory = _ => 50 };
var firstSeed = new Option<int>("--first-seed") { Description = "The first fleet's seed", DefaultValueFactory = _ => 1 };
var timeLimit = new Option<double>("--time-limit") { Description = "Seconds for each plan", DefaultValueFactory = _ => 5 };
var scenarios = new Option<string[]>("--scenario") { Description = "Only these, named by nodes, regions and pods", AllowMultipleArgumentsPerToken = true };
var methods = new Option<string[]>("--method") { Description = "Only these; without it, ilp runs on the 10-node fleets alone", AllowMultipleArgumentsPerToken = true };
var resume = new Option<bool>("--resume") { Description = "Keep the trials that the folder already has" };
var keepPlans = new Option<bool>("--keep-plans") { Description = "Also write each fleet as a dump, and each solver's plan" };
scenarios.AcceptOnlyFromAmong([.. Scenario.All.Select(scenario => scenario.Name)]);
methods.AcceptOnlyFromAmong([.. Method.All.Select(method => method.Name)]);

var command = new RootCommand("Compares Restow's solvers with re-implemented baselines, on fleets in the paper's set-up.")
{
    folder, seeds, firstSeed, timeLimit, scenarios, methods, resume, keepPlans,
};
command.SetAction(given =>
{
    if (given.GetValue(seeds) < 2 || given.GetValue(timeLimit) is not (> 0 and <= 86_400))
    {
        Console.Error.WriteLine("An interval needs --seeds of 2 or more, and --time-limit must be above 0 and at most a day.");
        return 2;
    }

    var comparison = new Comparison(
        given.GetRequiredValue(folder),
        [.. Scenario.All.Where(scenario => given.GetValue(scenarios) is not [_, ..] named || named.Contains(scenario.Name))],
        [.. Method.All.Where(method => given.GetValue(methods)?.Contains(method.Name) == true)],
        [.. Enumerable.Range(given.GetValue(firstSeed), given.GetValue(seeds))],
        given.GetValue(timeLimit),
        given.GetValue(keepPlans));
    Console.Write(comparison.Run(given.GetValue(resume), Console.Error));
    return 0;
});
var target = new Argument<string>("FOLDER");
var nodes = new Option<int>("--nodes") { DefaultValueFactory = _ => 30 };
var seed = new Option<int>("--seed") { DefaultValueFactory = _ => 1 };
var production =
    new Command("fleet", "Writes a production-like cluster at real prices, with a catalog, as a dump.") { target, nodes, seed };
nodes.Validators.Add(given =>
{
    if (given.GetValueOrDefault<int>() < 3)
    {
        given.AddError("--nodes must be 3 or more, one for each zone.");
    }
});
production.SetAction(given => new ProductionFleet(given.GetValue(nodes), given.GetValue(seed)).Write(given.GetRequiredValue(target)));
command.Add(production);
return command.Parse(args).Invoke();

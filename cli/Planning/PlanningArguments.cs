using System.CommandLine;
using System.Globalization;
using System.Numerics;
using System.Text.Json;
using Restow.Contracts;
using Restow.Contracts.Plans;

namespace Restow.Cli.Planning;

/// <summary>The flags of every command that makes a plan. They are taken as text, so that no locale has a say in what a number means.</summary>
internal sealed class PlanningArguments
{
    private readonly Option<string> _prices = Flag("--prices", "FILE", "Hourly prices: region,instance_type,hourly_price, or OpenCost's CSV.");
    private readonly Option<string> _latency = Flag("--latency", "FILE", "Milliseconds between regions: from,to,ms, or a square matrix.");
    private readonly Option<string> _solver = Flag("--solver", "auto|ilp|heuristic", "The best plan in the time given (default), a proven optimum, or the paper's greedy method.");
    private readonly Option<string> _disruptionCost = Flag("--disruption-cost", "COST", "What one move, or one slot, must save an hour to be worth it. Default: 1% of the mean node price.");
    private readonly Option<string> _timeLimit = Flag("--time-limit", "DURATION", "How long to search. Default: 10s.");
    private readonly Option<string> _workLimit = Flag("--work-limit", "N", "Search for this much work in place of a time, so that a --seed repeats exactly.");
    private readonly Option<string> _maxMoves = Flag("--max-moves", "N", "Move at most this many pods.");
    private readonly Option<string> _maxSlots =
        Flag("--max-slots", "N", "Use at most this many slots. A later slot takes the room that an earlier one frees.");
    private readonly Option<string> _headroom = Flag("--headroom", "PERCENT", "The share of a target's CPU and memory that moves must leave free. Default: 0.");
    private readonly Option<bool> _allowCollapse = new("--allow-collapse") { Description = "Let a workload that is on several nodes or zones end up on one." };
    private readonly Option<bool> _allowRestarts = new("--allow-restarts") { Description = "Let the plan evict pods that cannot surge, such as those of StatefulSets. Each is down until its successor is Ready." };
    private readonly Option<string> _restartWeight = Flag(
        "--restart-weight",
        "N",
        $"How many moves a restart counts as. Default: {PlanningOptions.DefaultRestartWeight}, "
        + $"or {PlanningOptions.DefaultMildRestartWeight} if it has no downtime.");

    private readonly Option<string> _maxRestarts = Flag("--max-restarts", "N", "Restart at most this many pods, those that are marked restartable included.");
    private readonly Option<string> _seed = Flag("--seed", "N", "The seed of the search. Default: 0.");
    private readonly Option<string> _preferences = Flag(
        "--preferences",
        "weigh|keep|ignore",
        "Soft rules, such as preferred anti-affinity, cost something to break (default), bind, or play no part.");

    private readonly Option<string> _spare = Flag(
        "--spare",
        "none|rollout|node",
        "Leave room for a surge pod of any Deployment, or also for the pods of any one lost node. Default: none.");

    private readonly Option<bool> _allowSpot = new("--allow-spot") { Description = "Let a pod go from a steady node to a spot one." };
    private readonly Option<string> _waitForJobs = Flag(
        "--wait-for-jobs",
        "DURATION",
        "Release a node once its Jobs end, if they do within this time of the run's start. No Job is evicted.");

    private readonly Option<string[]> _schedulers = new("--scheduler")
    {
        HelpName = "NAME",
        Description = "A scheduler that filters nodes as the default one does, so that its pods may move. Give the flag once for each.",
    };

    private readonly Option<bool> _buy = new("--buy")
    {
        Description = "Let the plan add cheaper nodes in place of those that it releases. With --allow-spot they may be spot capacity.",
    };

    private readonly Option<string> _catalog = Flag(
        "--catalog",
        "FILE",
        "What may be bought: region,instance_type,hourly_price,cpu,memory,pods. Default: what the cluster's pools allow.");

    private readonly Option<bool> _buyBurstable = new("--buy-burstable") { Description = "Also buy burstable types, such as t3." };
    private readonly Option<string[]> _buyArchitectures = new("--buy-arch")
    {
        HelpName = "amd64|arm64",
        Description = "Also buy this architecture, though the cluster runs none of it. Only pods that name it go there.",
    };

    private readonly Option<string> _maxPurchases = Flag("--max-purchases", "N", "Buy at most this many nodes.");
    private readonly Option<string> _maxPurchaseCost = Flag(
        "--max-purchase-cost", "COST", "Buy nodes for at most this much an hour in all.");

    private readonly Option<bool> _noRepair = new("--no-repair")
    {
        Description = "Let the run only shrink. By default it follows pods that were replaced, finds other targets and waits out rollouts.",
    };

    private readonly Option<string> _maxFailures = Flag(
        "--max-failures",
        "N",
        "Start no more moves after this many have failed; 0 also undoes those in flight. "
        + "Default: a tenth of the moves, at least 3.");

    public void AddTo(Command command)
    {
        Option[] options =
        [
            _prices, _latency, _solver, _disruptionCost, _timeLimit, _workLimit, _maxMoves, _maxSlots, _headroom, _spare, _preferences,
            _allowSpot, _allowCollapse, _allowRestarts, _restartWeight, _maxRestarts, _waitForJobs, _schedulers,
            _buy, _catalog, _buyBurstable, _buyArchitectures, _maxPurchases, _maxPurchaseCost, _seed,
        ];
        foreach (var option in options)
        {
            command.Options.Add(option);
        }

        AddRunLimitsTo(command);
    }

    /// <summary>Only the flags that say how a plan runs. The others then read as their defaults.</summary>
    public void AddRunLimitsTo(Command command)
    {
        command.Options.Add(_noRepair);
        command.Options.Add(_maxFailures);
    }

    public string? PricesPath(ParseResult arguments) => arguments.GetValue(_prices);

    public string? LatencyPath(ParseResult arguments) => arguments.GetValue(_latency);

    public string? CatalogPath(ParseResult arguments) => arguments.GetValue(_catalog);

    /// <exception cref="InputException">A value is unreadable or out of range.</exception>
    public PlanningOptions Read(ParseResult arguments)
    {
        var defaults = new PlanningOptions();
        var options = new PlanningOptions
        {
            Solver = Value(_solver, Choice<SolverKind>, "auto, ilp or heuristic") ?? defaults.Solver,
            DisruptionCost = Value(_disruptionCost, Fraction, "a number such as 0.05"),
            TimeLimitSeconds = Value(_timeLimit, Durations.ParseOrSeconds, "a duration such as 500ms, 10s or 2m")?.TotalSeconds
                ?? defaults.TimeLimitSeconds,
            WorkLimit = Value(_workLimit, Whole<long>, "a whole number"),
            MaxMoves = Value(_maxMoves, Whole<int>, "a whole number"),
            MaxSlots = Value(_maxSlots, Whole<int>, "a whole number"),
            Headroom = Value(_headroom, text => Fraction(text.TrimEnd('%')), "a percentage such as 10") ?? defaults.Headroom,
            Spare = Value(_spare, Choice<SpareRoom>, "none, rollout or node") ?? defaults.Spare,
            Preferences = Value(_preferences, Choice<PreferenceMode>, "weigh, keep or ignore") ?? defaults.Preferences,
            AllowSpot = arguments.GetValue(_allowSpot),
            AllowCollapse = arguments.GetValue(_allowCollapse),
            AllowRestarts = arguments.GetValue(_allowRestarts),
            RestartWeight = Value(_restartWeight, Fraction, "a number such as 10"),
            MaxRestarts = Value(_maxRestarts, Whole<int>, "a whole number"),
            WaitForJobsSeconds = Value(_waitForJobs, Durations.ParseOrSeconds, "a duration such as 30m or 2h")?.TotalSeconds,
            Schedulers = arguments.GetValue(_schedulers) is [_, ..] names ? names : null,
            Buy = arguments.GetValue(_buy),
            BuyBurstable = arguments.GetValue(_buyBurstable),
            BuyArchitectures = arguments.GetValue(_buyArchitectures) is [_, ..] architectures ? architectures : null,
            MaxPurchases = Value(_maxPurchases, Whole<int>, "a whole number"),
            MaxPurchaseCost = Value(_maxPurchaseCost, Fraction, "a number such as 2.5"),
            Seed = Value(_seed, Whole<int>, "a whole number") ?? defaults.Seed,
            NoRepair = arguments.GetValue(_noRepair),
            MaxFailures = Value(_maxFailures, Whole<int>, "a whole number"),
        };
        var problems = options.Problems().Select(each => $"{FlagFor(each.Option)} {each.Problem}").ToList();
        return problems.Count == 0 ? options : throw new InputException(string.Join("; ", problems));

        T? Value<T>(Option<string> flag, Func<string, T?> parse, string expected)
            where T : struct =>
            arguments.GetValue(flag) is { } text ? parse(text) ?? throw new InputException($"{flag.Name} is \"{text}\"; expected {expected}") : null;
    }

    private static Option<string> Flag(string name, string value, string description) => new(name) { HelpName = value, Description = description };

    private string FlagFor(string option) => option switch
    {
        "timeLimitSeconds" => _timeLimit.Name,
        "waitForJobsSeconds" => _waitForJobs.Name,
        "schedulers" => _schedulers.Name,
        "buyArchitectures" => _buyArchitectures.Name,
        _ => "--" + JsonNamingPolicy.KebabCaseLower.ConvertName(option),
    };

    private static T? Choice<T>(string text)
        where T : struct, Enum =>
        text.All(char.IsAsciiLetter) && Enum.TryParse<T>(text, ignoreCase: true, out var choice) ? choice : null;

    private static double? Fraction(string text) => double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) ? number : null;

    private static T? Whole<T>(string text)
        where T : struct, IBinaryInteger<T> =>
        T.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out var number) ? number : null;
}

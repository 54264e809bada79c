using Restow.Contracts.Messages;
using Restow.Platform.Tests.Support;
using Restow.Simulator;

namespace Restow.Platform.Tests.Faults;

/// <summary>Where in a step the services die.</summary>
internal enum CrashMoment
{
    /// <summary>The saga has committed the step, and its command has not left.</summary>
    BeforeCommand,
    BeforeWrite,
    AfterWrite,

    /// <summary>The work is done, and the saga has not heard.</summary>
    BeforeReport,
}

/// <summary>
/// The faults of one run. The seed decides which they are and at which message or write they fall; threads decide
/// the rest, so a seed repeats its faults but not its exact order of events.
/// </summary>
internal sealed class Chaos
{
    private static readonly string[] BuyingSteps =
        [nameof(StepKind.Provision), nameof(StepKind.GiveBack), nameof(StepKind.Release), nameof(StepKind.Finish)];
    private static readonly string[] MovingSteps = ["Review", .. Enum.GetNames<StepKind>().Except(BuyingSteps[..2])];

    private readonly Lock _lock = new();
    private readonly TestPlatform _platform;
    private readonly Random _random;
    private readonly Dictionary<int, string> _stepNames = [];
    private readonly List<(int AtWrite, UpheavalKind Kind)> _upheavals;
    private readonly List<(string Step, CrashMoment Moment)> _crashes = [];
    private readonly HashSet<int> _openSteps = [];
    private UpheavalKind? _atEviction;
    private int _writes;
    private bool _calm;

    public Chaos(TestPlatform platform, Random random, int seed, bool buys = false)
    {
        var steps = buys ? BuyingSteps : MovingSteps;
        (_platform, _random) = (platform, random);
        Upheaval = new Upheaval(platform.Fleet, random, platform.Log.Write);
        _upheavals = [.. Enumerable.Range(0, random.Next(1, 4)).Select(_ => (random.Next(1, 50), (UpheavalKind)random.Next(Enum.GetValues<UpheavalKind>().Length)))];

        // Consecutive seeds walk through every step and moment.
        var crash = (Step: steps[seed % steps.Length], Moment: (CrashMoment)(seed / steps.Length % 4));
        _crashes.Add(crash.Step == "Review" && crash.Moment is CrashMoment.BeforeWrite or CrashMoment.AfterWrite ? (crash.Step, CrashMoment.BeforeReport) : crash);
        _crashes.Add((steps[random.Next(steps.Length)], (CrashMoment)random.Next(4)));
        if (crash.Step is nameof(StepKind.Inspect) or nameof(StepKind.Undo))
        {
            // These two steps come only when a cohort is given up.
            _upheavals.Add((0, UpheavalKind.Rollout));
        }

        // Evictions are few and late, so the count of writes would seldom fall on one.
        _atEviction = random.Next(2) == 0 ? random.GetItems([UpheavalKind.Evict, UpheavalKind.FailProbe, UpheavalKind.FailProbe, UpheavalKind.LoseNode], 1)[0] : null;
        platform.Bus.Deliveries = Deliveries;
        foreach (var cluster in platform.Fleet.Clusters)
        {
            cluster.Faults.BeforeRequest = request => Task.FromResult(Answer(request, CrashMoment.BeforeWrite));
            cluster.Faults.AfterRequest = request => Task.FromResult(Answer(request, CrashMoment.AfterWrite));
        }
    }

    public Upheaval Upheaval { get; }

    public Races Races { get; } = new();

    /// <summary>The services are dead to the world: nothing that they send or request gets through.</summary>
    public bool HasCrashed { get; private set; }

    public async Task RestartAsync()
    {
        await _platform.StopAsync();
        HasCrashed = false;
        await _platform.ResumeAsync();
    }

    /// <summary>The clusters' everyday work, which goes on whatever Restow does.</summary>
    public void Churn()
    {
        lock (_lock)
        {
            var cluster = _random.GetItems([.. _platform.Fleet.Clusters], 1)[0];
            var kind = _random.GetItems([UpheavalKind.Rollout, UpheavalKind.ScaleUp, UpheavalKind.ScaleDown, UpheavalKind.ShortLivedPod], 1)[0];
            Upheaval.Strike(kind, new ApiRequest(cluster.Name, "churn", "", "", ""));
        }
    }

    public void Calm()
    {
        lock (_lock)
        {
            _calm = true;
        }
    }

    private TimeSpan[] Deliveries(object message)
    {
        lock (_lock)
        {
            foreach (var part in TestBus.PartsOf(message))
            {
                See(part);
            }

            TimeSpan Late(int atMost) => TimeSpan.FromMilliseconds(_random.Next(1, atMost));
            return HasCrashed ? [] : _random.Next(100) switch
            {
                < 8 => [],
                < 16 => [TimeSpan.Zero, TimeSpan.Zero],
                < 26 => [TimeSpan.Zero, Late(2500)],
                < 38 => [Late(400)],
                _ => [TimeSpan.Zero],
            };
        }
    }

    private void See(object message)
    {
        switch (message)
        {
            case StepCommand command when _stepNames.TryAdd(command.Step, $"{command.Kind}"):
                _openSteps.Add(command.Step);
                CrashIfDue($"{command.Kind}", CrashMoment.BeforeCommand);
                break;
            case CohortRequest request when _stepNames.TryAdd(request.Step, "Review"):
                CrashIfDue("Review", CrashMoment.BeforeCommand);
                break;
            case StepReport { Status: StepStatus.Done or StepStatus.Failed } report:
                _openSteps.Remove(report.Step);
                CrashIfDue(_stepNames[report.Step], CrashMoment.BeforeReport);
                break;
            case CohortReview:
                CrashIfDue("Review", CrashMoment.BeforeReport);
                break;
        }
    }

    /// <summary>Steps run side by side, so a write may be that of any that is open. Those that only look write nothing but the Lease.</summary>
    private void CrashAtWrite(ApiRequest request, CrashMoment moment)
    {
        foreach (var step in _openSteps.Select(number => _stepNames[number]).Distinct())
        {
            var onlyLooks = step is nameof(StepKind.Inspect) or nameof(StepKind.Confirm) or nameof(StepKind.Await);
            if (request.Kind == "Lease" ? onlyLooks : request.IsEviction || _random.Next(2) == 0)
            {
                CrashIfDue(step, moment);
            }
        }
    }

    private ApiFailure? Answer(ApiRequest request, CrashMoment moment)
    {
        lock (_lock)
        {
            var isWork = request.Mutates && request.Kind != "Lease";
            if (!HasCrashed && request.Mutates)
            {
                CrashAtWrite(request, moment);
            }

            if (moment == CrashMoment.BeforeWrite)
            {
                Races.See(request);
            }

            if (isWork && !_calm && !HasCrashed)
            {
                // Each write counts twice, so that an upheaval can fall just before it or just after.
                _writes++;
                bool IsDue((int AtWrite, UpheavalKind Kind) upheaval) => upheaval.AtWrite == 0 ? request.Verb == "create" : _writes >= upheaval.AtWrite * 2 - (upheaval.AtWrite % 2);
                _upheavals.FindAll(IsDue).ForEach(upheaval => Upheaval.Strike(upheaval.Kind, request));
                _upheavals.RemoveAll(IsDue);
                if (request.IsEviction && _atEviction is { } kind && _random.Next(2) == 0)
                {
                    _atEviction = null;
                    Upheaval.Strike(kind, request);
                }
            }

            return HasCrashed ? ApiFailure.DroppedConnection : _random.Next(100) switch
            {
                0 or 1 => ApiFailure.ServerError,
                2 => ApiFailure.DroppedConnection,
                3 when moment == CrashMoment.BeforeWrite => ApiFailure.TooManyRequests(retryAfterSeconds: 0),
                _ => null,
            };
        }
    }

    private void CrashIfDue(string step, CrashMoment moment)
    {
        if (!_calm && !HasCrashed && _crashes.Remove((step, moment)))
        {
            _platform.Log.Write($"Crash in {step}, {moment}");
            HasCrashed = true;
        }
    }
}

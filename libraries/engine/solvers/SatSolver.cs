using System.Globalization;
using Google.OrTools.Sat;

namespace Restow.Solvers;

/// <summary>Runs CP-SAT inside a <see cref="Budget"/>.</summary>
internal sealed class SatSolver : IDisposable
{
    /// <summary>Steps of the search that take about as long as one unit of CP-SAT's deterministic time.</summary>
    public const double StepsPerUnit = 2e7;

    private readonly CpSolver _solver = new();

    /// <summary>The lowest objective that the last solve could not rule out.</summary>
    public double Bound => _solver.BestObjectiveBound;

    /// <summary>Of all solves so far, in steps of the search.</summary>
    public double WorkDone { get; private set; }

    /// <param name="work">In steps of the search; may be infinite.</param>
    /// <param name="parameters">More of CP-SAT's parameters, in its text format.</param>
    public CpSolverStatus Solve(CpModel model, Budget budget, double work, string parameters)
    {
        // Ctrl-C belongs to the host, which cancels the budget. Presolve is off because in OR-Tools 9.15 it cuts off
        // the best solutions of some models with coefficients as large as ours, and then reports a false optimum (google/or-tools#5293).
        _solver.StringParameters = string.Create(
            CultureInfo.InvariantCulture,
            $"catch_sigint_signal:false cp_model_presolve:false max_time_in_seconds:{Math.Min(budget.SecondsLeft, 1e9):F3} max_deterministic_time:{Math.Clamp(work / StepsPerUnit, 0, 1e9):F6} {parameters}");

        // A request to stop is lost if the solve has not begun, so it is repeated.
        using var stopper = new Timer(_ => _solver.StopSearch());
        using var registration = budget.Cancellation.Register(() => stopper.Change(TimeSpan.Zero, TimeSpan.FromMilliseconds(20)));
        var status = _solver.Solve(model);
        WorkDone += _solver.Response!.DeterministicTime * StepsPerUnit;

        // CP-SAT refuses a model whose sums could overflow, as those of an absurd quota can. That costs only the proof.
        return status is CpSolverStatus.ModelInvalid ? CpSolverStatus.Unknown : status;
    }

    public bool IsTrue(ILiteral literal) => _solver.BooleanValue(literal);

    public void Dispose() => _solver.Dispose();
}

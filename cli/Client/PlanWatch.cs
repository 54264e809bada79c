using Restow.Cli.Applying;
using Restow.Contracts.Api;
using Restow.Contracts.Plans;

namespace Restow.Cli.Client;

/// <summary>Polls one plan. Its body, which never changes and may be large, is fetched once.</summary>
internal sealed class PlanWatch(Call call, Guid id)
{
    private static readonly TimeSpan ShortestPoll = TimeSpan.FromMilliseconds(500);

    private readonly ProgressWriter _progress = new(call.Error);
    private string? _lastNote;

    public async Task FollowAsync()
    {
        var plan = await UntilAsync(latest =>
        {
            Note(latest.State switch
            {
                PlanState.Solving => "Solving.",
                PlanState.Proposed => $"Waiting for approval: {latest.Approvals.Count} of {latest.ApprovalsNeeded}.",
                _ => null,
            });
            _progress.Show(latest);
            return latest.State is not (PlanState.Solving or PlanState.Proposed or PlanState.Approved or PlanState.Running);
        });
        OutcomeWriter.Write(plan, call.Format, call.Output);
        call.ExitCode = PlanSession.ExitCodeOf(plan);
    }

    /// <summary>Once the server has answered, it rides out a restart or a database outage.</summary>
    public async Task<PlanResource> UntilAsync(Func<PlanResource, bool> done)
    {
        var plan = await ReadAsync(body: null);
        while (!done(plan))
        {
            plan = await ReadAgainAsync(plan);
        }

        return plan;
    }

    private async Task<PlanResource> ReadAgainAsync(PlanResource last)
    {
        while (true)
        {
            try
            {
                await Task.Delay(PollInterval.For(last, ShortestPoll), call.Cancellation);
                return await ReadAsync(last.Plan);
            }
            catch (ServerException away) when (away.IsPassing)
            {
                Note($"{away.Message} Still trying.");
            }
        }
    }

    private async Task<PlanResource> ReadAsync(Plan? body) =>
        body is null ? await call.GetAsync<PlanResource>($"plans/{id}") : await call.GetAsync<PlanResource>($"plans/{id}?view=progress") with { Plan = body };

    private void Note(string? text)
    {
        if (text is not null && text != _lastNote)
        {
            _progress.Note(text);
        }

        _lastNote = text;
    }
}

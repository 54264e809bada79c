namespace Restow.Platform.Tests.Support;

/// <summary>One platform on <see cref="Fleets.OneCluster"/> for all the cases of a class. Its agent only observes, so no case can change the fleet.</summary>
public class SharedPlatform : IAsyncLifetime
{
    internal TestPlatform Platform { get; private set; } = null!;

    internal ApiClient Admin { get; private set; } = null!;

    internal JumpingClock Clock { get; } = new(DateTimeOffset.UtcNow);

    public async ValueTask InitializeAsync()
    {
        var setup = new TestSetup { ServesApi = true, Time = Clock, Agent = agent => agent with { AllowMoves = false } };
        Platform = await TestPlatform.StartAsync(Fleets.OneCluster(), await AdjustAsync(setup));
        Admin = Platform.Client();
        await Admin.UntilFreshAsync();
    }

    public virtual async ValueTask DisposeAsync()
    {
        Admin.Dispose();
        await Platform.DisposeAsync();
        GC.SuppressFinalize(this);
    }

    private protected virtual Task<TestSetup> AdjustAsync(TestSetup setup) => Task.FromResult(setup);
}

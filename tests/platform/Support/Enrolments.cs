namespace Restow.Platform.Tests.Support;

/// <summary>RabbitMQ's users belong to no virtual host, and it refuses the second of two requests that create one at the same moment.</summary>
internal static class Enrolments
{
    private static readonly SemaphoreSlim Turn = new(1);

    public static async Task<string> OneAtATimeAsync(Func<Task<string>> enrol)
    {
        await Turn.WaitAsync(TestPlatform.Cancellation);
        try
        {
            return await enrol();
        }
        finally
        {
            Turn.Release();
        }
    }
}
